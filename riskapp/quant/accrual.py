"""Accrual factors, with the Brazilian market's rounding. Rates and percents are in percent."""

from collections.abc import Iterable
from decimal import Decimal, localcontext

from riskapp.quant.rounding import WIDE, round_half_up, truncate

ONE = Decimal(1)


def daily_factor(daily_rates: Iterable[Decimal], percent: Decimal) -> Decimal:
    """CDI or Selic, from the rate of each business day."""
    product = ONE
    with localcontext(WIDE):
        for rate in daily_rates:
            product = truncate(product * truncate(1 + round_half_up(rate / 100, 8) * percent / 100, 16), 16)
    return round_half_up(product, 8)


def compound_factor(yearly_rate: Decimal, business_days: int) -> Decimal:
    return round_half_up((1 + yearly_rate / 100) ** (Decimal(business_days) / 252), 9)


def linear_factor(yearly_rate: Decimal, calendar_days: int) -> Decimal:
    return round_half_up(1 + yearly_rate * calendar_days / 36_000, 9)


def variation_factor(start: Decimal, end: Decimal, percent: Decimal) -> Decimal:
    """A currency or a price index. The percent scales the variation."""
    with localcontext(WIDE):
        return 1 + (truncate(end / start, 8) - 1) * percent / 100


def inflation_factor(monthly_rates: Iterable[Decimal], percent: Decimal) -> Decimal:
    index = ONE
    with localcontext(WIDE):
        for rate in monthly_rates:
            index *= 1 + rate / 100
    return variation_factor(ONE, index, percent)
