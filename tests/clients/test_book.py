from decimal import Decimal

from riskapp.clients import ledger
from riskapp.clients.book import Lot
from riskapp.clients.models import Account, Client, Component, Position
from riskapp.core.models import Action
from tests.support import CPFS, changed, do, places, refused, standing


def lots(code):
    account = Account.objects.get(code=code)
    return ledger.lots_held([account.pk])[account.pk]


def test_every_cash_component_counts_in_equity(load):
    amounts = "1,2,4,8,-16,32,64,128,256,512"
    load(accounts=f"account,document,name,{','.join(Component.values)}\na,{CPFS[0]},A,{amounts}")
    assert standing("a") == ("991.00", "0.00", "ok")


def test_importing_again_posts_only_the_difference(book, load):
    tables = {
        "accounts": f"account,document,name,cash\nsafe,{CPFS[1]},Second,400",
        "positions": "account,ticker,quantity\nsafe,AAAA3,30\nsafe,aaaa3,40",
    }
    load(**tables)
    assert changed(load(**tables)) == {"clients": 0, "accounts": 0, "positions": 0}
    account = Account.objects.get(code="safe")
    assert [entry.amount for entry in account.cash_entries.order_by("pk")] == [1000, -600]
    assert lots("safe") == {Lot("AAAA3"): 70}


def test_positions_left_out_stay_unless_replaced(book, load):
    load(positions="account,ticker,quantity\nsafe,BBBB3,5")
    assert lots("safe") == {Lot("AAAA3"): 100, Lot("BBBB3"): 5}
    load({"replace_positions": True}, positions="account,ticker,quantity\nsafe,BBBB3,5")
    assert (lots("safe"), lots("levered")) == ({Lot("BBBB3"): 5}, {Lot("AAAA3"): 1000})


def test_one_bad_row_stores_nothing_from_any_file(book, load):
    actions = Action.objects.count()
    report = load(
        prices="date,ticker,price\n2026-03-05,AAAA3,1",
        accounts=f"account,document,name,cash\nnew,{CPFS[3]},New,5\nsafe,{CPFS[0]},Conceição,0",
        positions="account,ticker,quantity,kind\nghost,AAAA3,1,\nnew,AAAA3,1,forward",
    )
    assert places(report["errors"]) == [
        ("accounts.csv", 3, "document"),
        ("positions.csv", 2, "account"),
        ("positions.csv", 3, "price"),
    ]
    assert (Action.objects.count(), Client.objects.count(), standing("levered")[0]) == (actions, 3, "8000.00")


def test_a_clients_accounts_stand_alone(book):
    do("account.open", account="rich", document=CPFS[0], name="Conceição")
    do("cash.post", account="rich", amount="1000000")
    assert Client.objects.get(document=CPFS[0]).accounts.count() == 2
    assert standing("levered") == ("8000.00", "6000.00", "alert_1")


def test_any_version_is_rebuilt_from_the_entries(book):
    do("position.post", account="safe", ticker="AAAA3", quantity="-100")
    do("position.post", account="safe", ticker="AAAA3", quantity="7", kind="forward", price="41.8")
    do("cash.post", account="safe", amount="-0.01", component="projected")
    account = Account.objects.get(code="safe")
    assert ledger.as_of(account, 1)[1] == {Lot("AAAA3"): 100}
    assert ledger.as_of(account, 4) == (account.balances, {Lot("AAAA3", "forward", Decimal("41.8")): 7})
    assert lots("safe") == ledger.as_of(account, 4)[1]


def test_a_posting_needs_a_known_instrument_and_an_amount(book):
    assert refused("position.post", account="safe", ticker="TYPO3", quantity="1").code == "unknown_instrument"
    assert refused("cash.post", account="safe", amount="0").problems[0].field == "amount"


def test_a_future_stated_again_with_no_price_keeps_its_result(book, load):
    do("price.set", ticker="WINJ26", price="180000")
    load(positions="account,ticker,quantity\nsafe,WINJ26,5")
    do("price.set", ticker="WINJ26", price="179000")
    assert changed(load(positions="account,ticker,quantity\nsafe,WINJ26,5")) == {"positions": 0}
    load(positions="account,ticker,quantity\nsafe,WINJ26,2")
    assert standing("safe")[0] == "4000.00"  # 5,000 less 5 × 0.20 × 1,000


def test_a_future_booked_before_any_price_is_carried_at_its_first(book, load):
    load(positions="account,ticker,quantity\nsafe,WINJ26,5")
    assert standing("safe")[2] == "incomplete"
    for price in ("180000", "179000"):
        do("price.set", ticker="WINJ26", price=price)
    assert standing("safe")[0] == "4000.00"


def test_likely_slips_are_refused(book, load):
    report = load(positions="account,ticker,quantity,price\nsafe,DI1F27,10,13.51\nsafe,WINJ26,0.5,180000")
    assert [field for _file, _row, field in places(report["errors"])] == ["price", "quantity"]
    assert refused("account.open", account="new", document=CPFS[0], name="Another").code == "name_differs"
    assert (
        refused("cash.post", account="safe", component="purchases", amount="5").problems[0].field == "amount"
    )


def test_a_fault_in_a_later_batch_of_accounts_stores_nothing(load, monkeypatch):
    monkeypatch.setattr("riskapp.clients.importers._ACCOUNTS_AT_A_TIME", 1)
    accounts = f"account,document,name,cash\na,{CPFS[0]},A,1\nb,{CPFS[1]},B,2"
    positions = "account,ticker,quantity\nb,NEWW3,1\na,NEWW3,2\nb,NEWW3,4"
    assert places(load(accounts=accounts, positions=f"{positions}\nz,NEWW3,1")["errors"]) == [
        ("positions.csv", 5, "account")
    ]
    assert not Account.objects.exists()
    assert changed(load(accounts=accounts, positions=positions))["positions"] == 2
    assert dict(Position.objects.values_list("account__code", "quantity")) == {"a": 2, "b": 5}
