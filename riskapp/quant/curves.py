"""Interest curves on 252 business days a year."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from riskapp.quant.arrays import Floats, Ints
from riskapp.quant.rounding import round_half_up


class Curve:
    """Yearly rates by term, flat-forward between vertices and flat in rate outside them."""

    def __init__(self, percent_by_days: Mapping[int, Decimal]) -> None:
        vertices = sorted(percent_by_days.items())
        self._days = np.array([days for days, _ in vertices], dtype=float)
        self._log_factors = np.log1p([float(percent) / 100 for _, percent in vertices]) * self._days

    @classmethod
    def flat(cls, percent: Decimal) -> "Curve":
        return cls({252: percent})

    def rates(self, business_days: Ints) -> Floats:
        """Yearly rates as fractions: 0.149 for 14.9%."""
        days = np.clip(business_days, self._days[0], self._days[-1])
        return np.expm1(np.interp(days, self._days, self._log_factors) / days)


def annualise(daily_percent: Decimal) -> Decimal:
    """The yearly rate, at the two places it is published with, behind a daily CDI or Selic rate."""
    return round_half_up(((1 + daily_percent / 100) ** 252 - 1) * 100, 2)
