"""Stores an event's effects. The caller holds one transaction around each stage."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import QuerySet

from riskapp.clients import ledger
from riskapp.clients.ledger import Posting
from riskapp.clients.models import Account, Loan
from riskapp.core.calendars import Calendars
from riskapp.core.changes import Changed, announce
from riskapp.core.dated import changes
from riskapp.core.dated.current import Current
from riskapp.core.dated.kinds import Kind, kinds
from riskapp.core.db import bulk
from riskapp.core.inputs import Values
from riskapp.core.models import Action
from riskapp.corporate import baskets, indices
from riskapp.corporate.effects import Dividend, Effect, Spinoff, TickerChange
from riskapp.corporate.holdings import Adjusted, loan_lines
from riskapp.corporate.models import Adjustment, CorporateEvent, EmptyForward
from riskapp.corporate.situation import Situation, as_applied
from riskapp.margin.holdings import holders_of
from riskapp.margin.models import HedgeGroup
from riskapp.market import storing
from riskapp.orders import lifecycle
from riskapp.orders.models import Order, Status
from riskapp.otc.models import OtcContract, Product

_SETTLEMENT_DAYS = 2

# Told when options on a share move to a basket: the event, and the business date.
basket_listeners: list[Callable[[Action, Effect, date], None]] = []


def adjust_positions(action: Action, situation: Situation, today: date) -> None:
    event, effect = situation.event, situation.effect
    storing.save_catalogue(action, situation.catalogue)
    for kind, rows in inherited(effect):
        changes.propose(action, kind, rows)
    reached = situation.reached
    for batch in bulk.batched(one.ticker for one in reached):
        lifecycle.end_all(action, Order.objects.filter(ticker__in=batch), Status.CANCELLED)

    def postings(accounts: list[Account]) -> list[Posting]:
        held = ledger.lots_held(one.pk for one in accounts)
        found = [Adjusted.of(effect, situation.series, one, held[one.pk]) for one in accounts]
        keep(event, [line for one in found for line in one.lines])
        keep(event, [forward for one in found for forward in one.empty_forwards])
        return [one.posting for one in found]

    ledger.in_batches(action, holders_of([one.pk for one in reached]), postings)
    indices.adjust(action, event, effect, situation.ex_date)
    if effect.terms.get("basket"):
        _move_contracts(action, effect, today)
    if isinstance(effect, Spinoff):
        event.indices_due = situation.ex_date
        event.loans_due = Calendars.current().b3.shift(effect.last_day, _SETTLEMENT_DAYS)
    else:
        _adjust_loans(event, effect)


def keep(event: CorporateEvent, records: Sequence[Adjustment | EmptyForward]) -> None:
    for record in records:
        record.event = event
    bulk.insert_instances(records)


def inherited(effect: Effect) -> Iterator[tuple[Kind, list[Values]]]:
    """A new ticker takes the old one's parameters, where it has none of its own."""
    if not isinstance(effect, TickerChange):
        return
    old, new, current = effect.terms["ticker"], effect.terms["new_ticker"], Current()
    for kind in kinds.values():
        if kind.model is HedgeGroup:
            groups = (one for one in current.all(HedgeGroup) if old in one.members.split(", "))
            if joined := [kind.values_of(one) | {"members": f"{one.members}, {new}"} for one in groups]:
                yield kind, joined
        for field in {"ticker", "symbol"}.intersection(kind.model.key_fields):
            rows = [
                kind.values_of(one) | {field: new}
                for one in current.all(kind.model)
                if getattr(one, field) == old
            ]
            if rows := [row for row in rows if kind.build(row).key not in current.rows(kind.model)]:
                yield kind, rows


def _move_contracts(action: Action, effect: Effect, today: date) -> None:
    imported = OtcContract.objects.filter(
        subject=effect.terms["basket_parent"], product=Product.OPTION, is_registered_here=False
    )
    announce(Changed("accounts", accounts=list(imported.values_list("account", flat=True))))
    imported.update(subject=effect.terms["basket"])
    for listener in basket_listeners:
        listener(action, effect, today)


def loans_of(effect: Effect, on: date | None = None) -> QuerySet[Loan]:
    """Those that outlive the day of their conversion. A dividend changes none."""
    rows = (
        Loan.standing((on or effect.last_day) + timedelta(1)).filter(ticker__in=effect.tickers).order_by("pk")
    )
    return rows.none() if isinstance(effect, Dividend) else rows


def _adjust_loans(event: CorporateEvent, effect: Effect, on: date | None = None) -> None:
    for loan in list(loans_of(effect, on).select_for_update()):
        lines = loan_lines(effect, loan)
        _restate(loan, Decimal(0), Decimal(0))
        for line in lines:
            terms = {"side": loan.side, "maturity": loan.maturity, "quantity": 0, "volume": 0}
            new, _is_new = Loan.objects.get_or_create(
                account_id=loan.account_id, code=loan.code, ticker=line.new_ticker, defaults=terms
            )
            _restate(new, new.quantity + new.fraction + line.new_quantity, new.volume + line.new_volume)
        keep(event, lines)


def _restate(loan: Loan, quantity: Decimal, volume: Decimal) -> None:
    loan.quantity, loan.fraction, loan.volume = int(quantity), quantity % 1, volume
    loan.save()


def run_later_stages(action: Action, event: CorporateEvent, closed_through: date) -> int:
    """Returns how many ran."""
    effect, count = as_applied(event), 0
    if (
        event.indices_due
        and event.indices_due <= closed_through
        and indices.remove_child(action, event, effect)
    ):
        event.indices_due, count = None, count + 1
    if event.loans_due and event.loans_due <= closed_through:
        _adjust_loans(event, effect, event.loans_due)
        if basket := effect.terms.get("basket"):
            baskets.convert_cover(action, basket, event.loans_due)
        event.loans_due, count = None, count + 1
    event.save(update_fields=["indices_due", "loans_due"])
    return count


def children_awaited(ticker: str) -> Iterator[tuple[int, Decimal]]:
    """What borrowers will owe of a child once their loans split. Until then it is no uncovered short."""
    for event in CorporateEvent.objects.exclude(loans_due=None).filter(terms__child=ticker):
        effect = as_applied(event)
        for loan in loans_of(effect).filter(side=Loan.Side.BORROWER):
            yield loan.account_id, loan_lines(effect, loan)[-1].new_quantity
