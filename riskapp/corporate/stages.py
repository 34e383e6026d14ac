"""Stores an event's effects. The caller holds one transaction around each stage."""

from collections.abc import Callable
from datetime import date

from riskapp.clients import ledger
from riskapp.clients.ledger import Posting
from riskapp.clients.models import Account
from riskapp.core.calendars import Calendars
from riskapp.core.changes import Changed, announce
from riskapp.core.dated import changes
from riskapp.core.db import bulk
from riskapp.core.models import Action
from riskapp.corporate import baskets, indices, loans
from riskapp.corporate.effects import Effect, Spinoff
from riskapp.corporate.holdings import Adjusted
from riskapp.corporate.inheritance import inherited
from riskapp.corporate.models import CorporateEvent
from riskapp.corporate.situation import Situation, as_applied
from riskapp.margin.holdings import holders_of
from riskapp.market import storing
from riskapp.orders import lifecycle
from riskapp.orders.models import Order, Status
from riskapp.otc.models import OtcContract, Product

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
        event.keep([line for one in found for line in one.lines])
        event.keep([forward for one in found for forward in one.empty_forwards])
        return [one.posting for one in found]

    ledger.in_batches(action, holders_of([one.pk for one in reached]), postings)
    indices.adjust(action, event, effect, situation.ex_date)
    if effect.terms.get("basket"):
        _move_contracts(action, effect, today)
    if isinstance(effect, Spinoff):
        event.indices_due = situation.ex_date
        event.loans_due = Calendars.current().b3.shift(effect.last_day, baskets.SETTLEMENT_DAYS)
    else:
        loans.adjust(event, effect)


def _move_contracts(action: Action, effect: Effect, today: date) -> None:
    imported = OtcContract.objects.filter(
        subject=effect.terms["basket_parent"], product=Product.OPTION, is_registered_here=False
    )
    announce(Changed("accounts", accounts=list(imported.values_list("account", flat=True))))
    imported.update(subject=effect.terms["basket"])
    for listener in basket_listeners:
        listener(action, effect, today)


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
        loans.adjust(event, effect, event.loans_due)
        if basket := effect.terms.get("basket"):
            baskets.convert_cover(action, basket, event.loans_due)
        event.loans_due, count = None, count + 1
    event.save(update_fields=["indices_due", "loans_due"])
    return count
