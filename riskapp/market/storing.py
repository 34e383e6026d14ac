"""Writes market data, leaving out what is already there."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal

from django.db.models import Max
from django.utils import timezone

from riskapp.core.changes import Changed, announce, listen
from riskapp.core.db import bulk, stamps
from riskapp.core.db.locks import take_turn
from riskapp.core.json import jsonable
from riskapp.core.models import Action, Edit
from riskapp.market import baskets
from riskapp.market.catalogue import Catalogue
from riskapp.market.data import Quote, Vertex
from riskapp.market.models import Curve, Fixing, Instrument, Price

_RATE_INPUTS = {"CDI", "USD", "PRE"}  # what the margin of any account may depend on


def newest_price_date() -> date | None:
    return Instrument.objects.aggregate(newest=Max("price_date"))["newest"]


def open_catalogue(tickers: Iterable[str] | None = None) -> Catalogue:
    """The named instruments, or all, to change within this transaction."""
    take_turn("instruments")
    rows = Instrument.objects.all()
    return Catalogue(
        rows if tickers is None else bulk.among(rows, "ticker", set(tickers)), newest_price_date()
    )


def save_catalogue(action: Action, catalogue: Catalogue) -> None:
    now = timezone.now()
    for ticker in catalogue.repriced:
        catalogue.by_ticker[ticker].priced_at = now
    changed = catalogue.changed.values()
    new = {instrument.ticker: instrument for instrument in changed if instrument.pk is None}
    bulk.insert_instances([instrument for instrument in changed if instrument.pk], replace=True)
    bulk.insert_instances(list(new.values()))
    for ticker, pk in bulk.among(Instrument.objects.values_list("ticker", "pk"), "ticker", new):
        new[ticker].pk = pk
    edits = [
        edit
        for instrument, before, after in catalogue.edits
        for edit in Edit.apply(action, Instrument(pk=instrument.pk, **before), after)
    ]
    bulk.insert_instances(edits)
    _insert_prices(action, catalogue, catalogue.own_quotes)
    if changed:
        announce(Changed("prices", instruments=[instrument.pk for instrument in changed]))


def save_prices(action: Action, catalogue: Catalogue, day: date, quotes: Collection[Quote]) -> int:
    """Adds one day's quotes to the history, and returns how many were new or different."""
    ids = [catalogue.by_ticker[quote.ticker].pk for quote in quotes]
    rows = Price.objects.filter(date=day).order_by("pk").values_list("instrument", "price", "rate")
    stored = {pk: (price, rate) for pk, price, rate in bulk.among(rows, "instrument", ids)}
    fresh = [
        quote for pk, quote in zip(ids, quotes, strict=True) if stored.get(pk) != (quote.price, quote.rate)
    ]
    _insert_prices(action, catalogue, fresh)
    if fresh:
        announce(Changed("prices"))  # an older day moves no margin, but a contract may be waiting for it
    return len(fresh)


def _insert_prices(action: Action, catalogue: Catalogue, quotes: Iterable[Quote]) -> None:
    rows = ((action.pk, catalogue.by_ticker[quote.ticker].pk, *quote[1:]) for quote in quotes)
    bulk.insert(Price, ["action", "instrument", *Quote._fields[1:]], rows)


def save_fixings(action: Action, fixings: Mapping[tuple[str, date], Decimal]) -> int:
    return _save_published(action, Fixing, "value", fixings)


def save_curves(action: Action, curves: Mapping[tuple[str, date], list[Vertex]]) -> int:
    return _save_published(action, Curve, "vertices", {key: jsonable(one) for key, one in curves.items()})


def _save_published(
    action: Action, model: type[Fixing | Curve], field: str, values: Mapping[tuple[str, date], object]
) -> int:
    if not values:
        return 0
    take_turn("fixings")
    days = [day for _index, day in values]
    rows = model.objects.filter(
        index__in={index for index, _day in values}, date__range=(min(days), max(days))
    )
    stored = {(row.index, row.date): getattr(row, field) for row in rows.order_by("pk")}
    fresh = [(action.pk, *key, value) for key, value in values.items() if stored.get(key) != value]
    bulk.insert(model, ["action", "index", "date", field], fresh)
    if fresh:
        announce(Changed("fixings", everything=any(row[1] in _RATE_INPUTS for row in fresh)))
    return len(fresh)


@listen
def _restamp(changed: Changed) -> None:
    if changed.cause in ("prices", "fixings"):
        stamps.touch(changed.cause)
    if changed.instruments:
        baskets.reprice()
