"""B3's, the Central Bank's and ANBIMA's own files. The expected figures were read from the raw files."""

from datetime import date
from decimal import Decimal

import pytest

from riskapp.market.models import Curve, Fixing, Instrument
from tests.support import changed, import_files


@pytest.fixture
def real(db, shared, clock):
    clock("2026-10-01T12:00")
    return lambda *names: import_files([shared / "market" / name for name in names])


@pytest.mark.parametrize(
    ("name", "ticker", "price"),
    [
        ("COTAHIST_D05032026.TXT.zip", "AZUL53", "0.000215"),
        ("COTAHIST_D27022026.ZIP", "PETR4", "39.33"),
        ("COTAHIST_D25062021.TXT.zip", "PETR4", "29.10"),
        ("COTAHIST_D04012016.TXT", "ABEV3", "17.21"),
        ("SPRD260112.zip", "DI1F27", "88324.26"),
        ("PR210423.zip", "DOLK21", "5496.487"),
        ("Ajustes1_20250213.html", "DOLH25", "5796.901"),
        ("settlements_20260227_20260305.csv", "WDOJ26", "5315.898"),
    ],
)
@pytest.mark.slow
def test_price_files(real, name, ticker, price):
    assert real(name)["errors"] == []
    assert Instrument.objects.get(ticker=ticker).price == Decimal(price)


@pytest.mark.slow
def test_an_option_is_on_the_share_class_of_its_isin(real):
    real("COTAHIST_D05032026.TXT.zip")
    option = Instrument.objects.get(ticker="PETRC40")
    assert (option.type, option.underlying, option.strike) == ("call", "PETR3", Decimal("40.5"))


@pytest.mark.parametrize(
    ("name", "index", "day", "value"),
    [
        ("sgs12_cdi_20160525_20260522.json", "CDI", date(2016, 5, 25), "0.052461"),
        ("sgs433_ipca_01-01-2020_13-02-2026.json", "IPCA", date(2020, 1, 1), "0.21"),
        ("ptax_20250422-20250425.csv", "USD", date(2025, 4, 23), "5.688"),
        ("ptax_olinda_CotacaoDolarPeriodo.csv", "USD", date(2000, 1, 3), "1.8011"),
        ("fixings_usd_2020_2026.csv", "USD", date(2020, 1, 2), "4.0213"),
    ],
)
@pytest.mark.slow
def test_fixing_files(real, name, index, day, value):
    assert real(name)["errors"] == []
    assert Fixing.objects.get(index=index, date=day).value == Decimal(value)


@pytest.mark.slow
def test_swap_rates(real):
    real("TaxaSwap_20190910.txt.zip")
    assert Curve.objects.get(index="PRE").vertices[0] == [1, 1, "5.9000000"]


@pytest.mark.slow
def test_the_built_in_calendar_has_exactly_anbimas_holidays(real):
    report = real("feriados_nacionais.xls")
    assert (changed(report), report["warnings"]) == ({"anbima": 0}, [])
    assert report["counts"][0]["read"] > 1200


@pytest.mark.slow
def test_the_weekend_page_is_refused(real):
    assert "no data" in real("Ajustes1_weekend.html")["errors"][0]["message"]
