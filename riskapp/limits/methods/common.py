from datetime import date
from decimal import Decimal
from typing import Protocol

from django.utils.translation import gettext_lazy as _

from riskapp.limits.results import Figure, Limit
from riskapp.limits.session import Session


class Legs(Protocol):
    """What a method may ask of the board."""

    session: Session

    def leg(self, root: str, month: date) -> Limit: ...


def settled(value: Decimal, day: date | None) -> tuple[Figure, ...]:
    figure = Figure("previous_settlement", _("Previous settlement"), value)
    return (figure, Figure("settled_on", _("Settled on"), day)) if day else (figure,)


def moves(down: Decimal, up: Decimal) -> tuple[Figure, ...]:
    return Figure("down", _("Largest fall"), down), Figure("up", _("Largest rise"), up)


def leg_days(short: int, long: int) -> tuple[Figure, ...]:
    return (
        Figure("short_days", _("Days of the short leg"), short),
        Figure("long_days", _("Days of the long leg"), long),
    )
