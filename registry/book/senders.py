"""Whom a command comes from, and which participants it may name."""

from django.utils.translation import gettext as _

from registry.book.models import Participant
from riskapp.core.actors import Actor
from riskapp.core.errors import FieldRefusal, Refusal
from riskapp.core.models import Action


def sender_of(action: Action) -> str:
    """The participant that a command comes from."""
    if not Participant.objects.filter(code=action.party).exists():
        raise Refusal("no_participant", _("Only a user of a registered participant can do this."))
    return action.party


def require_participant(code: str, field: str) -> Participant:
    if participant := Participant.objects.filter(code=code).first():
        return participant
    raise FieldRefusal("unknown_participant", field, _("There is no participant %(code)s.") % {"code": code})


def viewer_of(action: Action) -> Actor:
    """A participant, or else the registry's staff."""
    staff = Actor(action.user, action.channel)
    if not action.party and staff.can("book.change_participant"):
        return staff
    return Actor(None, action.channel, on_behalf_of=sender_of(action))
