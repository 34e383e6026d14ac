"""From an approved reservation to its payment, and lock-ups."""

import pytest

from tests.enforcement.support import INSTRUMENTS, accounts, held, lines, planned, strike
from tests.registry.support import close_until, verified
from tests.support import do, refused, standing

SHARES = {
    "offer": "IPO",
    "account": "a",
    "ticker": "NEWW3",
    "quantity": 1000,
    "price": 10,
    "settles_on": "2026-03-09",
}


@pytest.fixture
def reserved(load, clock):
    """`a` has 2,000 in cash and 10,000 of paper that pays at once, `c` 10,000 in cash, and `poor` nothing."""
    clock("2026-03-05T11:00")
    report = load(
        instruments=INSTRUMENTS + "NEWW3,stock,10\nNEWW1,other,1\nWINJ26,future,180000\n"
        "CDB,fixed_income,100,,,,CDB,0,1,1\nDEB,fixed_income,100,,,,DEBENTURE,2,5,5\nP10,put,0.3,NEWW3,10,2026-04-17",
        fractions="ticker,position\nNEWW3,50",
        accounts=accounts(a=(2000, "XP"), c=(10000, "Clear"), poor=(0, "XP")),
        positions="account,ticker,quantity\na,CDB,100\nc,NEWW1,1000",
    )
    assert report["errors"] == []
    do("offer.set", offer="IPO", name="Offer", kind="subscription", cut_off="2026-03-05T17:00")
    for account in ("a", "c", "poor"):
        do("reservation.set", offer="IPO", account=account, amount=10_000)
    strike(clock, "2026-03-05T17:30")


def sale(quantity, account="a", **others):
    answer = do(
        "order.what_if", account=account, side="sell", ticker="NEWW3", quantity=quantity, price=10, **others
    )
    return answer["reason"], answer["limit"]


def test_an_allotment_is_provisioned_at_once_and_paid_on_its_date(reserved, clock):
    assert do("reservation.allot", **SHARES)["status"] == "allotted"
    shown = do("account.show", account="a")
    assert (shown["cash"], shown["projected"]) == ("2000.00", "-10000.00")
    assert standing("a") == ("12000.00", "5200.00", "ok")  # 50% of the shares, 2% of the paper
    do("price.set", ticker="NEWW3", price=4)
    do("cash.post", account="a", amount=-4000, component="projected")
    assert standing("a") == ("2000.00", "2200.00", "breach")
    assert planned("a", "leverage") == [("sell", 100, "NEWW3")]
    close_until(clock, "2026-03-10")
    assert do("account.show", account="a")["cash"] == "-8080.00"  # with the fine of 1%
    assert verified()


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"account": "poor"}, "not_approved"),
        ({"quantity": 1001}, "exceeds_remaining"),
        ({"quantity": "0.5"}, "invalid_input"),
        ({"ticker": "WINJ26"}, "wrong_product"),
        ({"settles_on": "2026-03-04"}, "in_the_past"),
        ({"right": "NEWW1"}, "exceeds_remaining"),
    ],
)
def test_what_cannot_be_allotted(reserved, changes, error):
    assert refused("reservation.allot", **SHARES | changes).code == error
    assert held("a") == {"CDB": 100}


def test_an_allotment_is_final(reserved):
    do("reservation.allot", **SHARES)
    assert refused("reservation.allot", **SHARES).code == "already_decided"
    assert (
        refused("reservation.override", offer="IPO", account="a", status="rejected", reason="x").code
        == "already_decided"
    )


def test_a_subscription_on_screen_uses_up_its_rights(reserved, signed_in):
    client = signed_in("risk_analyst")
    page = client.post("/do/reservation.allot/", SHARES | {"account": "c", "right": "NEWW1"}, follow=True)
    assert "Allotted" in page.text
    assert held("c") == {"NEWW3": 1000}


@pytest.mark.parametrize(
    ("ticker", "price", "expected"),
    [("DEB", 100, [("sell", 81, "DEB")]), ("NEWW3", 10, [("sell", 81, "CDB")])],
)
def test_the_bond_of_an_unpaid_offer_is_sold_first_but_a_share_is_not(
    reserved, clock, ticker, price, expected
):
    do("reservation.allot", **SHARES | {"ticker": ticker, "price": price, "quantity": 10_000 // price})
    close_until(clock, "2026-03-10")
    assert planned("a", "debit") == expected  # for 8,080


def test_a_bond_that_was_paid_for_keeps_its_place(reserved, clock):
    do(
        "reservation.allot",
        **SHARES | {"ticker": "DEB", "price": 100, "quantity": 20, "settles_on": "2026-03-05"},
    )
    close_until(clock, "2026-03-06")
    do("cash.post", account="a", amount=-40)
    close_until(clock, "2026-03-09")
    assert planned("a", "debit") == [("sell", 1, "CDB")]


def test_what_is_locked_up_is_not_sold_until_its_date_has_passed(reserved, clock):
    do("cash.post", account="a", amount=10_000)
    do("position.post", account="a", ticker="NEWW3", quantity=300)
    do("reservation.allot", **SHARES, locked_until="2026-03-06")
    assert (sale(300), sale(301)) == ((None, None), ("short_not_allowed", "300"))
    do("order.submit", account="a", side="sell", ticker="NEWW3", quantity=200, price=11)
    assert sale(101) == ("short_not_allowed", "100")
    close_until(clock, "2026-03-06")
    assert sale(301) == ("short_not_allowed", "300")
    close_until(clock, "2026-03-09")
    assert sale(1300) == (None, None)


def test_a_module_cannot_sell_short_against_a_lock_up(reserved):
    do("collateral.allocate", account="c", module="daytrade", amount=5000)
    do("reservation.allot", **SHARES | {"account": "c"}, locked_until="2026-04-06")
    assert sale(100, "c", module="daytrade") == ("short_not_allowed", "0")


def test_a_liquidation_leaves_what_is_locked_up_and_its_hedge(reserved, load):
    load(positions="account,ticker,quantity\npoor,NEWW3,1000")
    do("cash.post", account="poor", amount=-9900)
    plan = do("liquidation.plan", account="poor", cause="leverage")
    assert lines(plan) == [("sell", 1000, "NEWW3")]
    assert load(locks="account,ticker,quantity,locked_until\npoor,NEWW3,600,2026-04-06")["errors"] == []
    assert refused("liquidation.approve", plan=plan["code"]).code == "stale_plan"
    assert planned("poor", "leverage") == planned("poor", "debit") == [("sell", 400, "NEWW3")]

    do("lock_up.set", account="poor", ticker="NEWW3", quantity=1000, locked_until="2026-04-06")
    do("position.post", account="poor", ticker="P10", quantity=1000)
    do("cash.post", account="poor", amount=-399)
    assert (standing("poor")[2], planned("poor", "leverage")) == ("breach", [])


def test_lock_ups_are_listed_and_only_staff_set_them(reserved, signed_in, user):
    row = {"account": "c", "ticker": "NEWW1", "quantity": 10, "locked_until": "2026-04-06"}
    assert refused("lock_up.set", user("auditor"), **row).code == "forbidden"
    assert "NEWW1" in signed_in("risk_analyst").post("/do/lock_up.set/", row, follow=True).text
    assert signed_in("auditor").get("/api/v1/lock-ups/").json()["results"] == [row | {"quantity": "10"}]
