from typing import Any, Literal

from django.utils.translation import gettext_lazy as _

from registry.book.models import Participant
from riskapp.core import inputs
from riskapp.core.actors import parties
from riskapp.core.inputs import Input, Values

SETTLEMENTS = [
    ("bilateral", _("Bilateral")),
    ("gross", _("Gross")),
    ("none", _("No settlement by the registry")),
]


def participants() -> list[tuple[str, str]]:
    return [(one.code, f"{one.code} · {one.name}") for one in Participant.objects.order_by("code")]


parties.append(participants)


def participant_field(label: Any, **options: Any) -> inputs.Ticker:
    return inputs.Ticker(label, max_length=20, offered=participants, **options)


def account_field(label: Any, **options: Any) -> inputs.Code:
    return inputs.Code(
        label, optional=True, max_length=10, help_text=_("Empty means the holder's first account."), **options
    )


class OnAsset(Input):
    asset = inputs.Ticker(_("Asset"), aliases=["código do ativo", "id do ativo"])


class OnOperation(Input):
    operation = inputs.Code(_("Operation"), aliases=["código da operação"])


def formalized_on_field(*, allowed_days: Literal[0, 1] = 0) -> inputs.Date:
    hint = _("More than a business day ago is flagged as late.") if allowed_days else _("Empty means today.")
    return inputs.Date(_("Formalized on"), optional=True, help_text=hint)


def require_holder_or_pco(attrs: Values) -> None:
    if not attrs.get("holder") and not attrs.get("pco"):
        inputs.reject("holder", _("Give the CPF/CNPJ or the PCO code."))
