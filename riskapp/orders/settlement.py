"""The close's part: futures' daily adjustment, amounts that fall due, and the modules' results."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max

from riskapp.clients import ledger
from riskapp.clients.ledger import Posting
from riskapp.clients.models import (
    Account,
    Component,
    Due,
    Memo,
    Module,
    Policy,
    Position,
    PositionEntry,
    PositionKind,
)
from riskapp.clients.portfolios import added
from riskapp.core.db import bulk
from riskapp.core.models import Action
from riskapp.margin.valuation.live import Live
from riskapp.market.closing import closing_price
from riskapp.market.models import Fixing, InstrumentType
from riskapp.orders.models import Fill
from riskapp.quant.rounding import round_half_up


def _settlement_prices(live: Live, day: date) -> dict[str, tuple[Decimal, Decimal, Decimal]]:
    """By future: the value of a point, its settlement, and the price that it is then carried at."""
    held = Position.objects.filter(instrument__type=InstrumentType.FUTURE).values_list(
        "instrument__ticker", flat=True
    )
    fills = (
        Fill.objects.filter(date__gt=day - timedelta(30)).values_list("order__ticker").annotate(Max("date"))
    )
    last_traded, found = dict(fills), {}
    for terms in live.valuation(set(held.distinct())).terms:
        price, priced_on = closing_price(live.instrument(terms.ticker), day, terms.price)
        # A price older than a trade would adjust that trade against a market that it never saw.
        if (
            not terms.missing
            and price is not None
            and (priced_on or day) >= last_traded.get(terms.ticker, date.min)
        ):
            cdi = (
                Fixing.last("CDI", priced_on - timedelta(1))
                if priced_on and live.instrument(terms.ticker).root == "DI1"
                else None
            )
            carried = round_half_up(price * (1 + cdi.value / 100), 2) if cdi else price
            found[terms.ticker] = terms.multiplier, price, carried
    return found


def adjust_futures(action: Action, day: date) -> int:
    live = Live()
    prices, pays_on = _settlement_prices(live, day), live.calendars.b3.shift(day, 1)
    done = PositionEntry.objects.filter(action=action, memo=Memo.FUTURES)

    def postings(accounts: list[Account]) -> Iterator[Posting]:
        held = ledger.lots_held(account.pk for account in accounts)
        adjusted = set(done.filter(account__in=accounts).values_list("account", flat=True))
        for account in (one for one in accounts if one.pk not in adjusted):
            posting = Posting(account, memo=Memo.FUTURES)
            for lot, quantity in held[account.pk].items():
                if lot.ticker in prices and lot.price is not None and lot.price != prices[lot.ticker][2]:
                    point, price, carried = prices[lot.ticker]
                    posting.move({lot: -quantity})
                    posting.move({lot._replace(price=carried): quantity})
                    posting.pay(
                        round_half_up(quantity * point * (price - lot.price), 2),
                        pays_on,
                        Component.FUTURES_ADJUSTMENTS,
                        lot.module,
                    )
            yield posting

    holders = bulk.among(Position.objects.values_list("account", flat=True), "instrument__ticker", prices)
    return ledger.for_each_that_can(action, holders, postings) if live.calendars.b3.is_open(day) else 0


def settle(action: Action, day: date) -> int:
    due = Due.objects.filter(date__lte=day)

    def postings(accounts: list[Account]) -> Iterator[Posting]:
        own, moves = due.filter(account__in=accounts), defaultdict[int, dict[str, Decimal]](dict)
        for account, component, amount in own.values_list("account", "component", "amount"):
            moves[account] = added(
                added(moves[account], {component: -amount}), {Component.CASH.value: amount}
            )
        own.delete()
        return (Posting(account, moves[account.pk], memo=Memo.SETTLEMENT) for account in accounts)

    return ledger.for_each_that_can(action, due.values_list("account", flat=True), postings)


def restart_modules(action: Action, day: date) -> int:
    """A module with no position starts afresh, and its loss comes out of the cash allocated to it."""

    def postings(accounts: list[Account]) -> Iterator[Posting]:
        held = ledger.lots_held(account.pk for account in accounts)
        for account in accounts:
            # The fraction of a share that a corporate event left cannot be sold.
            whole = (lot for lot, quantity in held[account.pk].items() if abs(quantity) >= 1)
            in_use = {lot.module for lot in whole if lot.kind != PositionKind.COLLATERAL}
            cash: dict[str, Decimal] = {}
            for module in set(Module.values) - in_use:
                result, allocated = getattr(account, f"{module}_trades"), getattr(account, f"{module}_cash")
                cash |= {f"{module}_trades": -result, f"{module}_cash": max(min(result, 0), -allocated)}
            yield Posting(account, cash, memo=Memo.MODULE)

    with_results = Account.objects.filter(policy=Policy.CLEAR).exclude(daytrade_trades=0, swing_trades=0)
    return ledger.for_each_that_can(action, with_results.values_list("pk", flat=True), postings)
