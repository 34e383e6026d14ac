"""Nets positions into legs, and groups an account's legs by asset."""

from dataclasses import dataclass

import numpy as np

from riskapp.quant.arrays import Floats, Ints, run_flags, run_numbers, sum_by
from riskapp.quant.stress.inputs import Book, Instruments

_DUST = 1e-9  # what floats leave of fractions that cancel


@dataclass(frozen=True)
class Legs:
    """Net, non-zero holdings. In a group the asset comes first, then puts down and calls up."""

    instrument: Ints
    quantity: Floats
    group: Ints


@dataclass(frozen=True)
class Groups:
    """One element for each asset of each account, in account order."""

    account: Ints
    asset: Ints
    first_leg: Ints
    leg_count: Ints
    asset_quantity: Floats  # the net holding of the asset itself, forwards included

    def __len__(self) -> int:
        return len(self.account)


def net(book: Book, instruments: Instruments) -> tuple[Legs, Groups]:
    sign = instruments.sign
    by_rank = np.lexsort(
        (-instruments.model_price, sign * instruments.strike, sign, sign != 0, instruments.asset)
    )
    rank = np.argsort(by_rank)

    keys = book.account * len(instruments) + rank[book.instrument]
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(run_flags(keys))
    quantity = np.add.reduceat(book.quantity[order], starts)
    account, ranks = np.divmod(keys[starts], max(len(instruments), 1))
    instrument = by_rank[ranks]

    held = (np.abs(quantity) > _DUST) & instruments.priced[instrument]
    account, instrument, quantity = account[held], instrument[held], quantity[held]
    asset = instruments.asset[instrument]
    flags = run_flags(account, asset)
    first_leg, group = np.flatnonzero(flags), run_numbers(flags)
    groups = Groups(
        account=account[first_leg],
        asset=asset[first_leg],
        first_leg=first_leg,
        leg_count=np.diff(first_leg, append=len(instrument)),
        asset_quantity=sum_by(group, quantity * (sign[instrument] == 0), len(first_leg)),
    )
    return Legs(instrument, quantity, group), groups
