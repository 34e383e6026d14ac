from contextlib import suppress
from datetime import date

from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Account, Policy
from riskapp.core import changes, close, daily, jobs
from riskapp.core.actors import SYSTEM
from riskapp.core.calendars import Calendars
from riskapp.core.commands import execute
from riskapp.core.db import bulk
from riskapp.core.errors import Refusal
from riskapp.core.models import Action, Job
from riskapp.margin.models import MarginPolicy
from riskapp.market.models import Instrument
from riskapp.orders import lifecycle, rechecks, settlement
from riskapp.orders.models import Order, Status

_STOPS = "stops"


@close.step(50, "orders", _("End the day's orders"))
def end_day_orders(action: Action, day: date) -> int:
    following = Calendars.current().national.shift(day, 1)
    return lifecycle.end_all(action, Order.objects.filter(until__lt=following), Status.EXPIRED)


close.step(54, "futures", _("Adjust the futures"))(settlement.adjust_futures)
close.step(60, "settlement", _("Settle what is due"))(settlement.settle)
close.step(62, "modules", _("Restart the modules that have no position"))(settlement.restart_modules)


@changes.listen
def find_reached_stops(changed: changes.Changed) -> None:
    """Decided on this very price, so that a spike counts even if the worker sees only the next one."""
    waiting = Order.objects.filter(status=Status.WAITING)
    if not changed.instruments or not waiting.exists():
        return
    quotes = {
        one.ticker: one.rate if one.root == "DI1" else one.price_in_use
        for one in bulk.among(Instrument.objects.all(), "pk", changed.instruments)
    }
    for order in bulk.among(waiting.order_by("pk"), "ticker", quotes):
        if lifecycle.is_reached(order, quotes[order.ticker]):
            jobs.enqueue(_STOPS, {"order": order.pk})


@jobs.handles(_STOPS, batch_size=200)
def trigger_stops(batch: list[Job]) -> None:
    for job in batch:
        with suppress(Refusal):  # it was cancelled or triggered meanwhile, or the market has closed
            execute("order.trigger", SYSTEM, job.payload)


daily.at(
    "recheck-equities",
    lambda current: current.one(MarginPolicy, Policy.XP).equities_until,
    rechecks.cancel_uncovered,
)
daily.at(
    "recheck-futures",
    lambda current: current.one(MarginPolicy, Policy.XP).futures_until,
    rechecks.cancel_uncovered,
)
close.needs("riskapp.orders", Account)
