"""An event applied after its ex date."""

from decimal import Decimal as D

from tests.corporate.support import ON_ITUB4, SPINOFF, held, terms
from tests.market.samples import cotahist, cotahist_line
from tests.registry.support import close_until
from tests.support import do, refused

SERIES = "ticker,type,price,price_date,underlying,strike,expiry\n"


def test_a_late_event_is_refused_once_the_share_has_traded_ex(itau, clock):
    itau()
    close_until(clock, "2021-10-04")
    do(
        "order.fill",
        order=do("order.submit", account="a", ticker="ITUB4", side="buy", quantity=100)["code"],
        quantity=100,
        price=15,
    )
    assert refused("split.apply", factor=2, **ON_ITUB4).code == "traded_since"


def test_a_late_event_is_refused_once_the_custodians_positions_are_in(itau, clock, load):
    itau("a,ITUB4,1000")
    close_until(clock, "2021-10-04")
    load(positions="account,ticker,quantity\na,ITUB4,2000")
    assert refused("split.apply", factor=2, **ON_ITUB4).code == "traded_since"


def test_a_series_that_opened_ex_stays_and_an_older_one_moves_though_nobody_holds_either(itau, clock, load):
    itau()
    close_until(clock, "2021-10-04")
    report = load(
        series=SERIES + "ITUBK250,call,0.90,2021-10-04,ITUB4,25,2021-11-19",
        prices="date,ticker,price\n2021-10-04,ITUBK300,1.20",
    )
    assert report["errors"] == []
    do("spinoff.apply", **SPINOFF)
    assert terms("ITUBK250") == ("ITUB4", 25, D("0.90"))
    assert terms("ITUBK300") == ("ITUB99", 30, D("1.20"))


def test_a_strike_and_a_price_that_the_exchanges_file_brought_are_not_adjusted_again(itau, clock, load):
    itau("a,ITUB4,100", "a,ITUBK300,100")
    close_until(clock, "2021-10-04")
    share = cotahist_line("ITUB4", 1490, day="20211004")
    option = cotahist_line("ITUBK300", 60, day="20211004", market="070", strike=1500)
    assert load(file=cotahist(share, option))["errors"] == []
    do("split.apply", factor=2, **ON_ITUB4)
    assert (terms("ITUBK300"), terms("ITUB4")[2]) == (("ITUB4", 15, D("0.60")), D("14.90"))
    assert held("a") == {"ITUB4": 200, "ITUBK300": 200}
