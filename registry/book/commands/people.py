import re
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.book import holders, senders
from registry.book.models import Holder, Participant
from riskapp.core import days, inputs
from riskapp.core.commands import Actor, Prefill, command
from riskapp.core.errors import FieldRefusal
from riskapp.core.inputs import Input, Values
from riskapp.core.models import Action, Edit

_MANAGE = "book.change_participant"


def participant_page(result: Values) -> str:
    return reverse("participant", args=[result["code"]])


class NewParticipant(Input):
    code = inputs.Ticker(gettext_lazy("Code"), max_length=20, aliases=["código agregador"])
    name = inputs.Text(gettext_lazy("Name"))
    document = inputs.Document(gettext_lazy("CPF/CNPJ"), optional=True)
    email = inputs.Email(
        gettext_lazy("E-mail"), optional=True, help_text=gettext_lazy("Warnings go here and to its users.")
    )
    language = inputs.Choice(gettext_lazy("Language of e-mails"), settings.LANGUAGES, optional=True)

    def validate(self, attrs: Values) -> Values:
        if not re.fullmatch(r"[A-Z0-9_-]+", attrs["code"]) or attrs["code"] in (
            "OPERATOR",
            "RISK",
            "SUPERVISOR",
            "REGULATOR",
        ):
            inputs.reject("code", _("Use letters, digits and hyphens, and not the name of a staff role."))
        return attrs


def _given(values: Values) -> Values:
    return {name: value for name, value in values.items() if value is not None}


@command("participant.create", gettext_lazy("Add a participant"), NewParticipant, _MANAGE, participant_page)
def create_participant(action: Action, code: str, **values: Any) -> Values:
    participant, is_new = Participant.objects.get_or_create(code=code, defaults=_given(values))
    if not is_new:
        raise FieldRefusal("already_exists", "code", _("This participant already exists."))
    return {"code": code, "name": participant.name}


def _current_participant(actor: Actor, given: Values) -> Prefill:
    found = Participant.objects.filter(code=given.get("code", "")).values().first()
    return Prefill(dict(found), locked=["code"]) if found else Prefill()


@command(
    "participant.edit",
    gettext_lazy("Edit a participant"),
    NewParticipant,
    _MANAGE,
    participant_page,
    prefill=_current_participant,
)
def edit_participant(action: Action, code: str, **values: Any) -> Values:
    participant = senders.require_participant(code, "code")
    Edit.objects.bulk_create(Edit.apply(action, participant, _given(values)))
    participant.save()
    return {"code": code, "name": participant.name}


class WhichHolder(Input):
    holder = inputs.Document(gettext_lazy("CPF/CNPJ"), aliases=["document", "titular"])


class HolderDetails(WhichHolder):
    name = inputs.Text(gettext_lazy("Name"), optional=True)
    email = inputs.Email(gettext_lazy("E-mail"), optional=True)
    phone = inputs.Text(gettext_lazy("Telephone"), optional=True, max_length=40)
    address = inputs.Text(gettext_lazy("Address"), optional=True, max_length=300)


def _holder_page(result: Values) -> str:
    return reverse("holder", args=[result["participant"], result["holder"]])


def _current_holder(actor: Actor, given: Values) -> Prefill:
    own = Holder.objects.filter(participant=actor.party, document=given.get("holder", ""))
    return Prefill(dict(own.values("name", "email", "phone", "address").first() or {}))


def _holder_result(holder: Holder) -> Values:
    numbers = list(holder.accounts.order_by("pk").values_list("number", flat=True))
    return {
        "participant": holder.participant_id,
        "holder": holder.document,
        "name": holder.name,
        "accounts": numbers,
    }


@command(
    "holder.set",
    gettext_lazy("Add or edit a holder"),
    HolderDetails,
    "book.change_holder",
    _holder_page,
    prefill=_current_holder,
)
def set_holder(action: Action, holder: str, **values: Any) -> Values:
    record = holders.holder_of(senders.sender_of(action), holder, days.business_date())
    holders.edit(action, record, values)
    return _holder_result(record)


@command(
    "holder.open_account",
    gettext_lazy("Open another account"),
    WhichHolder,
    "book.change_holder",
    _holder_page,
)
def open_account(action: Action, holder: str) -> Values:
    record = holders.find_own(senders.sender_of(action), holder)
    return {"account": holders.open_account(record).number, **_holder_result(record)}
