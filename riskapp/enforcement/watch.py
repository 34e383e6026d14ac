"""What runs by itself: after each margin run, and at each policy's times."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import time
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from riskapp.clients import blocks
from riskapp.clients.models import Account, Block, Module, Policy, Position
from riskapp.core import daily, days, jobs
from riskapp.core.actors import SYSTEM
from riskapp.core.calendars import Calendars
from riskapp.core.dated.current import Current
from riskapp.core.models import Job
from riskapp.enforcement import exercise, notices, plans
from riskapp.enforcement.models import Cause, EnforcementPolicy, Plan
from riskapp.enforcement.planning import deliveries, others
from riskapp.margin import runs
from riskapp.margin.models import MarginPolicy, ModulePolicy
from riskapp.margin.outcomes import BREACH, URGENCY_PER_STATUS, Outcomes
from riskapp.market.models import Instrument, InstrumentType
from riskapp.orders import lifecycle
from riskapp.orders.models import Order
from riskapp.orders.models import Status as OrderStatus
from riskapp.quant.arrays import Ints

KIND = "watch"


class _NothingToDo(Exception):
    """Rolls back the action that would have recorded nothing."""


def _liquidate(
    accounts: Iterable[str], cause: Cause, *, approve: bool, planner: plans.Planner | None = None
) -> None:
    for code in sorted(set(accounts)):
        with suppress(_NothingToDo), transaction.atomic():
            desk, action = (
                plans.enter(code),
                SYSTEM.record("liquidation.plan", {"account": code, "cause": cause}),
            )
            plan = plans.propose(action, desk, cause, planner, only_when_due=True)
            if plan is None:
                raise _NothingToDo
            if approve:
                plans.approve(action, desk, plan)


def _after_run(accounts: Ints, before: Outcomes, after: Outcomes) -> None:
    notices.warn_of_crossings(accounts, before, after)
    is_automatic = any(one.auto_leverage or one.auto_modules for one in Current().all(EnforcementPolicy))
    if (is_automatic and (after.status >= BREACH).any()) or _paid_up().exists():
        jobs.enqueue(KIND, {})


runs.listeners.append(_after_run)


def _paid_up() -> QuerySet[Account]:
    return Account.objects.filter(pk__in=blocks.standing(Block.Cause.DEBIT).values("account"), cash__gte=0)


@jobs.handles(KIND, batch_size=5000)
def act_on_results(batch: list[Job]) -> None:
    with transaction.atomic():
        if paid := list(_paid_up().select_for_update().order_by("code")):
            blocks.lift(SYSTEM.record("account.unblock", {}), paid, Block.Cause.DEBIT)
    in_breach = Account.objects.filter(margin__urgency__gte=BREACH * URGENCY_PER_STATUS).values_list(
        "code", flat=True
    )
    for policy in Current().all(EnforcementPolicy):
        own = in_breach.filter(policy=policy.policy)
        if policy.auto_modules and policy.policy == Policy.CLEAR:
            _liquidate(own, Cause.MODULE_STOP, approve=True)
        if policy.auto_leverage:
            _liquidate(own.filter(margin__status="insolvent"), Cause.INSOLVENCY, approve=True)
            _liquidate(own.filter(margin__status="breach"), Cause.LEVERAGE, approve=True)


def _debits(policy: str) -> None:
    accounts = Account.objects.filter(policy=policy, cash__lt=0).values_list("code", flat=True)
    _liquidate(accounts, Cause.DEBIT, approve=Current().one(EnforcementPolicy, policy).auto_debit)


def _shorts(policy: str) -> None:
    accounts = others.shorts().filter(account__policy=policy).values_list("account__code", flat=True)
    _liquidate(accounts, Cause.SHORT, approve=Current().one(EnforcementPolicy, policy).auto_shorts)


def _close_out(*, futures: bool) -> None:
    tickers = Instrument.objects.filter(type=InstrumentType.FUTURE).values("ticker")
    orders = Order.objects.filter(
        Q(ticker__in=tickers, _negated=not futures),
        module=Module.DAYTRADE,
        is_liquidation=False,
        date=days.business_date(),
    )
    if orders.exists():
        lifecycle.end_all(
            SYSTEM.record("order.cancel", {"module": Module.DAYTRADE}), orders, OrderStatus.CANCELLED
        )
    accounts = Position.objects.filter(module=Module.DAYTRADE).values_list("account__code", flat=True)
    is_automatic = Current().one(EnforcementPolicy, Policy.CLEAR).auto_modules
    _liquidate(
        accounts, Cause.CLOSE_OUT, approve=is_automatic, planner=partial(others.by_close_out, futures=futures)
    )


def _leftovers(*, futures: bool) -> None:
    """What the last close-out could not close goes at the open."""
    today = days.business_date()
    tried = Plan.objects.filter(
        cause=Cause.CLOSE_OUT, date__gte=Calendars.current().b3.shift(today, -1), date__lt=today
    )
    held = Position.objects.filter(module=Module.DAYTRADE, account__in=tried.values("account"))
    _liquidate(
        held.values_list("account__code", flat=True),
        Cause.CLOSE_OUT,
        approve=Current().one(EnforcementPolicy, Policy.CLEAR).auto_modules,
        planner=partial(others.by_leftovers, futures=futures),
    )


def _unfunded_exercises() -> None:
    exercises = deliveries.unsettled(days.business_date(), Calendars.current().b3)
    is_automatic = Current().one(EnforcementPolicy, Policy.CLEAR).auto_exercise
    _liquidate(exercises.values_list("account__code", flat=True), Cause.EXERCISE, approve=is_automatic)


def _exercises(policy: str) -> None:
    exercise.exercise_before_the_close(Current().one(EnforcementPolicy, policy), days.business_date())
    if policy == Policy.CLEAR:
        _unfunded_exercises()


def _time_of(policy: str, name: str, current: Current) -> Any:
    """With none set, a time that no day reaches."""
    return getattr(current.one(EnforcementPolicy, policy), name) or time.max


def _opening(market: str, current: Current) -> Any:
    return getattr(current.one(MarginPolicy, Policy.XP), f"{market}_from")


for _policy in Policy.values:
    daily.at(f"debits-{_policy}", partial(_time_of, _policy, "debit_at"), partial(_debits, _policy))
    daily.at(f"shorts-{_policy}", partial(_time_of, _policy, "shorts_at"), partial(_shorts, _policy))
    daily.at(f"exercises-{_policy}", partial(_time_of, _policy, "exercise_at"), partial(_exercises, _policy))
daily.at("unfunded-exercises", partial(_opening, "equities"), _unfunded_exercises)
daily.at("leftovers-equities", partial(_opening, "equities"), partial(_leftovers, futures=False))
daily.at("leftovers-futures", partial(_opening, "futures"), partial(_leftovers, futures=True))
daily.at(
    "close-out-equities",
    lambda current: current.one(ModulePolicy).equities_close_out,
    partial(_close_out, futures=False),
)
daily.at(
    "close-out-futures",
    lambda current: current.one(ModulePolicy).futures_close_out,
    partial(_close_out, futures=True),
)
