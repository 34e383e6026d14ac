"""Against B3's published factors."""

from decimal import Decimal

from riskapp.quant import accrual

HUNDRED = Decimal(100)


def test_122_days_of_cdi_at_6_39():
    daily = round(((1 + Decimal("0.0639")) ** (Decimal(1) / 252) - 1) * 100, 6)
    assert accrual.daily_factor([daily] * 122, HUNDRED) == Decimal("1.03044173")


def test_cdi_from_2025_01_02_to_2025_02_03():
    rates = [Decimal("0.045513")] * 20 + [Decimal("0.049037")] * 2  # 12.15% a year, then 13.15%
    assert accrual.daily_factor(rates, HUNDRED) == Decimal("1.01013201")


def test_a_fixed_rate_of_6_75_over_19_days():
    assert accrual.compound_factor(Decimal("6.75"), 19) == Decimal("1.004937028")
