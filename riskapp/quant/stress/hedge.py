"""Credit for opposite risks in assets that staff group together."""

from dataclasses import dataclass

import numpy as np

from riskapp.quant.arrays import Floats, sum_by
from riskapp.quant.stress.inputs import Rules
from riskapp.quant.stress.netting import Groups
from riskapp.quant.stress.scenarios import Worst


@dataclass(frozen=True)
class HedgeCredit:
    """One hedge group's figures, by account."""

    long_risk: Floats
    short_risk: Floats
    credit: Floats


def hedge_credits(groups: Groups, worst: Worst, rules: Rules, accounts: int) -> list[HedgeCredit]:
    """An asset may be in several hedge groups, but risk matched in one is not matched again."""
    unmatched = worst.loss.copy()
    credits = []
    for hedge in rules.hedge_groups:
        member = np.flatnonzero(
            np.isin(groups.asset, hedge.assets) & (unmatched > 0) & (worst.direction != 0)
        )
        account, is_long = groups.account[member], worst.direction[member] > 0
        long_risk = sum_by(account, unmatched[member] * is_long, accounts)
        short_risk = sum_by(account, unmatched[member] * ~is_long, accounts)
        matched = np.minimum(long_risk, short_risk)
        unmatched[member] *= 1 - matched[account] / np.where(is_long, long_risk[account], short_risk[account])
        credits.append(HedgeCredit(long_risk, short_risk, hedge.offset * 2 * matched))
    return credits
