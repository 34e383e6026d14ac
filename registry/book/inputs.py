from typing import Any

from django.utils.translation import gettext_lazy as _

from registry.book.models import Participant
from riskapp.core import inputs
from riskapp.core.actors import parties
from riskapp.core.inputs import Input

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
