"""What the whole book holds of each instrument."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, FloatField, QuerySet, Sum, Value
from django.db.models.functions import Cast, Greatest, Least

from riskapp.clients.models import Position
from riskapp.core.db import bulk
from riskapp.margin.models import Exposure
from riskapp.margin.valuation.terms import Terms, Valuation
from riskapp.market.models import Instrument
from riskapp.quant.rounding import round_half_up

_MAX_AMOUNT = Decimal(10**13)


class Held(NamedTuple):
    positions: int
    long: float
    short: float


def totals(instrument_ids: Collection[int] | None) -> dict[int, Held]:
    quantity, zero = Cast("quantity", FloatField()), Value(0.0)
    rows: QuerySet[Any, Any] = Position.objects.values_list("instrument").annotate(
        count=Count("*"), long=Sum(Greatest(quantity, zero)), short=Sum(Least(quantity, zero))
    )
    found = rows if instrument_ids is None else bulk.among(rows, "instrument", instrument_ids)
    return {pk: Held(*held) for pk, *held in found}


def store(
    instrument_ids: Collection[int] | None,
    held: dict[int, Held],
    instruments: Iterable[Instrument],
    valuation: Valuation,
) -> None:
    if instrument_ids is None:
        Exposure.objects.all().delete()
    for batch in bulk.batched(instrument_ids or ()):
        Exposure.objects.filter(instrument__in=batch).delete()
    rows = (
        (
            one.pk,
            one.underlying if one.is_option and one.underlying else one.ticker,
            *_figures(held[one.pk], valuation.of(one.ticker)),
        )
        for one in instruments
        if one.pk in held
    )
    bulk.insert(Exposure, ["instrument", "asset", "positions", "long", "short", "missing"], rows)


def _figures(held: Held, terms: Terms) -> tuple[int, Decimal, Decimal, str]:
    def amount(quantity: float) -> Decimal:
        return round_half_up(
            min(Decimal(f"{abs(quantity):.15g}") * terms.multiplier * terms.price, _MAX_AMOUNT), 2
        )

    return held.positions, amount(held.long), amount(held.short), terms.missing
