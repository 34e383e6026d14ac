"""What a spin-off leaves for people, for modules and for the next event."""

from decimal import Decimal as D

import pytest

from riskapp.clients.models import Account
from tests.corporate.support import ON_ITUB4, SPINOFF, held, loans, terms
from tests.registry.support import close_until, verified
from tests.support import do

LOAN = "account,loan,ticker,side,quantity,volume\na,L,ITUB4,borrower,1000,30500"
NO_BASKET = SPINOFF | {"basket": None, "basket_parent": None}


def warnings_of(**changes):
    event = do("spinoff.define", **SPINOFF | changes)["code"]
    return lambda: do("corporate_event.preview", event=event)["warnings"]


def test_a_child_with_no_haircut_is_warned_about_while_a_parent_has_one(itau):
    itau()
    warnings = warnings_of()
    assert warnings() == ["XPBR31 has no haircut, so under modules it is worth nothing as collateral."]
    do("haircut.set", ticker="XPBR31", haircut=40, reason="x")
    assert warnings() == []
    for ticker in ("XPBR31", "ITUB3", "ITUB4"):
        do("haircut.set", ticker=ticker, withdrawn=True, reason="x")
    assert warnings() == []


def test_a_child_with_no_fraction_and_an_old_price_are_warned_about(itau, load):
    itau()
    load(prices="date,ticker,price\n2021-09-29,ITUB3,27\n2021-09-29,ITUB4,29")
    do("haircut.set", ticker="NOVO3", haircut=40, reason="x")
    fraction, price = warnings_of(child="NOVO3", prices=[{"ticker": "ITUB4", "price": "29.67"}])()
    assert fraction.startswith("NOVO3 has no risk fraction")
    assert price.startswith("The price of ITUB3 is of")


@pytest.mark.parametrize(("shares", "restarts"), [(40, True), (50, False)])  # 0.92 and 1.15 of the child
def test_a_module_restarts_when_only_a_fraction_is_left_in_it(itau, clock, shares, restarts):
    itau(policy="Clear")

    def trade(side, price):
        order = {"account": "a", "ticker": "ITUB4", "module": "swing", "quantity": shares, "price": price}
        do("order.fill", order=do("order.submit", side=side, **order)["code"], price=price)

    clock("2021-10-01T11:00")
    do("collateral.allocate", account="a", module="swing", amount=5000)
    trade("buy", 30)
    do("spinoff.apply", **SPINOFF)
    close_until(clock, "2021-10-04")
    trade("sell", 24)
    close_until(clock, "2021-10-05")
    account, loss = Account.objects.get(code="a"), 6 * shares
    assert held("a").keys() == {"XPBR31"}
    assert (account.swing_trades, account.swing_cash) == ((0, 5000 - loss) if restarts else (-loss, 5000))
    assert verified()


def test_with_no_basket_strikes_fall_by_the_childs_value(itau):
    itau("a,ITUBK300,100")
    do("spinoff.apply", **NO_BASKET)
    assert (terms("ITUBK300")[:2], held("a")) == (("ITUB4", D("24.81")), {"ITUBK300": 100})  # 30 − 5.1947…


@pytest.mark.parametrize(
    ("command", "given", "parent", "child"),
    [
        ("split", {"factor": 2}, ("ITUB4", 2000), "XPBR31"),
        ("ticker_change", {"new_ticker": "NOVO4"}, ("NOVO4", 1000), "XPBR31"),
        ("ticker_change", {"ticker": "XPBR31", "new_ticker": "NOVO31"}, ("ITUB4", 1000), "NOVO31"),
    ],
)
def test_loans_split_once_and_before_the_next_event_on_their_shares(
    itau, clock, command, given, parent, child
):
    itau("a,ITUB4,-1000", loans=LOAN)
    do("spinoff.apply", **NO_BASKET)
    do(f"{command}.apply", **ON_ITUB4 | given)
    close_until(clock, "2021-10-06")
    assert set(loans()) == {(*parent, 0, "25159.91"), (child, 23, D("0.0878459546"), "5340.09")}
    assert held("a") == {parent[0]: -parent[1], child: D("-23.0878459546")}
