"""The standing result of each account, its history, and the tallies over all of them."""

from dataclasses import dataclass

import numpy as np

from riskapp.core.db import bulk
from riskapp.margin.holdings import read_array
from riskapp.margin.models import AccountMargin, MarginResult, MarginRun, Tally
from riskapp.margin.outcomes import BANDS, URGENCY_PER_STATUS, Outcomes
from riskapp.quant.arrays import Bools, Ints
from riskapp.quant.rounding import from_cents
from riskapp.quant.stress import STATUSES

_NEVER_MARGINED = -1
_COLUMNS = ("account", "run", "version", "equity", "required", "available", "usage", "status")


@dataclass(frozen=True)
class Standing:
    versions: Ints
    outcomes: Outcomes

    @classmethod
    def stored(cls, account_ids: Ints, *, whole_book: bool) -> "Standing":
        rows = AccountMargin.objects.values_list("account", "version", "equity", "required", "urgency")
        found = read_array(rows, np.int64, "account", None if whole_book else account_ids.tolist())
        columns = np.full((4, len(account_ids)), _NEVER_MARGINED, np.int64)
        columns[:, np.searchsorted(account_ids, found[0])] = found[1:]
        versions, equity, required, urgency = columns
        return cls(versions, Outcomes(equity, required, urgency // URGENCY_PER_STATUS))

    @property
    def exists(self) -> Bools:
        return self.versions != _NEVER_MARGINED


def store(run: MarginRun, account_ids: Ints, versions: Ints, found: Outcomes) -> None:
    columns = [
        account_ids.tolist(),
        [run.pk] * len(found),
        versions.tolist(),
        found.equity.tolist(),
        found.required.tolist(),
        _or_null(found.equity - found.required, found.is_complete),
        _or_null(found.usage, found.has_usage),
        np.array(STATUSES, dtype=object)[found.status].tolist(),
    ]
    bulk.insert(MarginResult, _COLUMNS, zip(*columns, strict=True), prepared=True)
    rows = zip(*columns, found.urgency.tolist(), strict=True)
    bulk.insert(AccountMargin, (*_COLUMNS, "urgency"), rows, replace_on="account", prepared=True)


def _or_null(values: Ints, known: Bools) -> list[int | None]:
    nullable = values.astype(object)
    nullable[~known] = None
    return list(nullable)


def retally(removed: Outcomes, added: Outcomes) -> None:
    change = _tallies(added) - _tallies(removed)
    stored = {(tally.status, tally.band): tally for tally in Tally.objects.all()}
    for status, band in np.argwhere(change.any(axis=2)).tolist():
        tally = stored.get((STATUSES[status], band)) or Tally(status=STATUSES[status], band=band)
        accounts, equity, required = change[status, band].tolist()
        tally.accounts += accounts
        tally.equity += from_cents(equity)
        tally.required += from_cents(required)
        tally.save()


def _tallies(found: Outcomes) -> Ints:
    totals = np.zeros((len(STATUSES), BANDS, 3), np.int64)
    for place, values in enumerate((np.ones_like(found.equity), found.equity, found.required)):
        np.add.at(totals[:, :, place], (found.status, found.band), values)
    return totals
