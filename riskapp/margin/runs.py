"""A margin run: read one moment of the book, compute, and store what changed."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from django.db import transaction
from django.utils import timezone

from riskapp.core.db import bulk
from riskapp.core.db.locks import consistent_read
from riskapp.margin import exposure, outcomes, standing
from riskapp.margin.holdings import Holdings, holders_of, instruments_affected
from riskapp.margin.models import MarginRun, Sessions
from riskapp.margin.valuation import snapshots
from riskapp.margin.valuation.parameters import Parameters
from riskapp.market.models import Instrument
from riskapp.market.state import Market, valuation_date
from riskapp.quant.arrays import Ints

MAX_PARTIAL = 20_000  # past this many ids, reading everything is quicker than looking them up


# Told, in the run's transaction, of the accounts whose result changed: their ids, and before and after.
listeners: list[Callable[[Ints, outcomes.Outcomes, outcomes.Outcomes], None]] = []


@dataclass
class Scope:
    """What changed since the last run. See `riskapp.core.changes.Changed`."""

    causes: set[str] = field(default_factory=set)
    accounts: set[int] = field(default_factory=set)
    holdings: set[int] = field(default_factory=set)
    instruments: set[int] = field(default_factory=set)
    symbols: set[str] = field(default_factory=set)
    everything: bool = False


def run(scope: Scope) -> MarginRun:
    """Only one may run at a time, which the job queue sees to."""
    started, now = time.perf_counter(), timezone.now()
    with consistent_read():
        parameters = Parameters.in_force()
        sessions = parameters.sessions_at(now)
        account_ids, instrument_ids = _reach(scope, sessions)
        holdings = Holdings.stored(account_ids)
        totals = exposure.totals(instrument_ids)
        others = totals.keys() - {instrument.pk for instrument in holdings.instruments}
        instruments = [*holdings.instruments, *bulk.among(Instrument.objects.all(), "pk", others)]
        market = Market.stored(instruments)
        valuation = holdings.valuation(market, parameters, sessions, instruments)
        before = standing.Standing.stored(holdings.account_ids, whole_book=account_ids is None)
    after = outcomes.Outcomes.of(outcomes.compute(holdings.book(valuation), valuation))
    changed = after.differs_from(before.outcomes) | (holdings.versions != before.versions)
    snapshot = snapshots.dump(valuation) if changed.any() else b""
    with transaction.atomic():
        record = MarginRun.objects.create(
            at=now,
            causes=sorted(scope.causes),
            whole_book=account_ids is None,
            date=valuation.day,
            equities_session=sessions.equities,
            futures_session=sessions.futures,
            accounts=len(after),
            changed=int(changed.sum()),
            milliseconds=round((time.perf_counter() - started) * 1000),
            snapshot=snapshot,
        )
        standing.store(record, holdings.account_ids[changed], holdings.versions[changed], after[changed])
        standing.retally(before.outcomes[changed & before.exists], after[changed])
        for listener in listeners:
            listener(holdings.account_ids[changed], before.outcomes[changed], after[changed])
        exposure.store(instrument_ids, totals, instruments, valuation)
    return record


def is_out_of_date(last: MarginRun | None, sessions: Sessions) -> bool:
    return last is None or last.sessions != sessions or last.date != valuation_date()


def _reach(scope: Scope, sessions: Sessions) -> tuple[Collection[int] | None, Collection[int] | None]:
    """The accounts to margin and the instruments whose exposure moved; None for all."""
    if scope.everything or is_out_of_date(MarginRun.without_snapshots().first(), sessions):
        return None, None
    repriced = dict(bulk.among(Instrument.objects.values_list("ticker", "root"), "pk", scope.instruments))
    if "DI1" in repriced.values():  # the curve that discounts every option
        return None, None
    affected = instruments_affected({*repriced, *scope.symbols})
    accounts = scope.accounts | holders_of(affected)
    return (accounts, affected | scope.holdings) if len(accounts) <= MAX_PARTIAL else (None, None)
