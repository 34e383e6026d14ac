"""API tokens. They stay out of the command catalogue, whose receipts would store the secret."""

from datetime import timedelta

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from riskapp.core import inputs
from riskapp.core.commands import Actor
from riskapp.core.models import ApiToken, User


class NewToken(inputs.Input):
    name = inputs.Text(_("Name"), optional=True, max_length=100, help_text=_("What will use it."))
    days = inputs.Integer(
        _("Days until it expires"), optional=True, minimum=1, maximum=3650, help_text=_("Empty means a year.")
    )


@transaction.atomic
def issue(actor: Actor, user: User, name: str | None = None, days: int | None = None) -> str:
    token, secret = ApiToken.objects.create(user=user, expiry=timedelta(days or 365), name=name or "API")
    actor.record("token.create", {"user": user.username, "name": token.name})
    return secret


@transaction.atomic
def revoke(actor: Actor, token: ApiToken) -> None:
    actor.record("token.revoke", {"user": token.user.username, "name": token.name})
    token.delete()
