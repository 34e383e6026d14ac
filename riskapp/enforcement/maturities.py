"""Forwards and futures that reach their date."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from riskapp.clients import ledger
from riskapp.clients.book import Lot
from riskapp.clients.ledger import Posting
from riskapp.clients.models import Account, Component, Memo, Position, PositionKind
from riskapp.clients.portfolios import Trade
from riskapp.core.models import Action
from riskapp.margin.valuation.live import Live
from riskapp.market.closing import closing_price
from riskapp.market.models import InstrumentType
from riskapp.quant.rounding import round_half_up


def _post(action: Action, positions: QuerySet[Position], end: Callable[[Posting, Lot, Decimal], None]) -> int:
    def postings(accounts: list[Account]) -> Iterator[Posting]:
        held = ledger.lots_held(account.pk for account in accounts)
        for account in accounts:
            posting = Posting(account, memo=Memo.EXPIRY)
            for lot, quantity in held[account.pk].items():
                end(posting, lot, quantity)
            yield posting

    return ledger.for_each_that_can(action, positions.values_list("account", flat=True), postings)


def deliver_forwards(action: Action, day: date) -> int:
    def end(posting: Posting, lot: Lot, quantity: Decimal) -> None:
        if lot.kind == PositionKind.FORWARD and lot.maturity and lot.maturity <= day:
            posting.move({lot: -quantity})
            posting.trade(
                Trade(Lot(lot.ticker, module=lot.module), quantity, lot.price or Decimal(0)), {}, day
            )

    return _post(action, Position.objects.filter(kind=PositionKind.FORWARD, maturity__lte=day), end)


def expire_futures(action: Action, day: date) -> int:
    """At the last price up to their expiry; a DI1 at its face value."""
    live, futures = Live(), Position.objects.filter(instrument__type=InstrumentType.FUTURE)
    final, pays_on = {}, live.calendars.b3.shift(day, 1)
    for terms in live.valuation(set(futures.values_list("instrument__ticker", flat=True).distinct())).terms:
        if not terms.missing and terms.expiry and terms.expiry <= day:
            instrument = live.instrument(terms.ticker)
            price = (
                Decimal(100_000) if instrument.root == "DI1" else closing_price(instrument, terms.expiry)[0]
            )
            final[terms.ticker] = terms.multiplier, price or terms.price

    def end(posting: Posting, lot: Lot, quantity: Decimal) -> None:
        if lot.ticker in final:
            point, price = final[lot.ticker]
            posting.move({lot: -quantity})
            posting.pay(
                round_half_up(quantity * point * (price - (lot.price or price)), 2),
                pays_on,
                Component.FUTURES_ADJUSTMENTS,
                lot.module,
            )

    return _post(action, futures.filter(instrument__ticker__in=final), end)
