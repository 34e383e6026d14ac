"""Rules of the derivatives that a scenario cannot show."""

from datetime import date, timedelta

import pytest

from registry.book.models import Asset, Holder, Operation
from tests.registry.holding import each_undone, refusal, wallets
from tests.registry.support import (
    BUYER,
    CDS,
    NDF,
    SELLER,
    SIDES,
    TERMINATION,
    THIRD,
    agreed,
    ask,
    close_until,
    shown,
    verified,
)
from tests.support import do

BLOCK = {"kind": "court_order", "protocol": "1", "reason": "x"}
LIFE = SIDES | {"start": "2026-03-05", "maturity": "2026-06-01", "notional": 1000}
CURVES = {"payment": "final", "buyer_curve": "CDI", "seller_curve": "PRE", "seller_rate": 12}
CALL = {"type": "call", "underlying": "PETR4", "strike": 30, "unit_premium": 0, "premium_date": "2026-03-05"}


@pytest.mark.slow
def test_what_is_sent_after_the_day_it_was_formalized_is_flagged(ndf, clock):
    """It is sent on Monday the 9th, which is in time for what was formalized over the weekend."""
    swap = agreed("swap.register", **LIFE, **CURVES, regret_holder="buyer", regret_premium=9)["asset"]
    option = agreed("option.register", **LIFE, **CALL, style="american")["asset"]
    blocked = agreed("asset.block", asset=agreed("ndf.register", **NDF)["asset"], **BLOCK)["asset"]
    close_until(clock, "2026-03-09")
    do("fixing.set", index="PETR4", date="2026-03-06", value=35)

    for command, data in {
        "ndf.amend": {"asset": ndf, "kind": "addendum", "reason": "x", "forward_rate": 5},
        "asset.exclude": {"asset": ndf},
        "asset.transfer": {"asset": ndf, "side": "buyer", "acquirer": THIRD},
        "asset.block": {"asset": ndf, **BLOCK},
        "asset.unblock": {"asset": blocked, **BLOCK},
        "swap.regret": {"asset": swap},
        "option.exercise": {"asset": option},
    }.items():
        assert refusal("ALFA", command, **data, formalized_on="2026-03-10") == "in_the_future"
        flagged = [
            "late_command" in agreed(command, **data, formalized_on=day)["flags"]
            for day in each_undone(["2026-03-06", "2026-03-07", "2026-03-09"])
        ]
        assert flagged == [True, False, False], command


def test_a_refused_registration_leaves_no_code_and_no_holder(registry):
    assert refusal("ALFA", "ndf.register", **NDF, cap=5, floor=6, buyer_name="New") == "invalid_input"
    assert [model.objects.count() for model in (Asset, Operation, Holder)] == [0, 0, 0]


def test_an_amendment_keeps_its_user_its_time_and_the_earlier_terms(ndf, member, clock):
    clock("2026-03-05T11:42")
    alfa, change = (
        member("ALFA"),
        {"asset": ndf, "kind": "rectification", "reason": "Typo", "forward_rate": "5.52"},
    )
    code = alfa.post("/api/v1/commands/ndf.amend/", change, "application/json").json()["code"]
    ask("BETA", "operation.confirm", operation=code)
    agreed("ndf.amend", **change | {"forward_rate": "5.6"})

    page = alfa.get(f"/operations/{code}/").context
    assert page["description"].changes == [{"field": "Forward rate", "before": "5.25", "after": "5.52"}]
    assert page["steps"][0][1] == "alfa"
    assert ask("BETA", "operation.show", operation=code)["steps"][0]["at"].startswith("2026-03-05T11:42")


def test_a_cds_is_in_no_wallet(registry, member, signed_in):
    cds = agreed("cds.register", **CDS)["asset"]
    agreed("asset.block", asset=cds, **BLOCK)
    assert wallets(cds) == (0, 0, 0)
    for client in (member("BETA"), signed_in("auditor")):
        assert [
            client.get(f"/api/v1/{name}/").json()["count"] for name in ("balances", "wallet-entries")
        ] == [0, 0]
    assert verified()


def test_an_average_takes_up_to_999_dates(registry):
    dates = [{"date": date(2026, 3, 6) + timedelta(day)} for day in range(1000)]
    terms = NDF | {"maturity": "2029-03-01", "average": "simple"}
    assert refusal("ALFA", "ndf.register", **terms, observations=dates) == "invalid_input"
    asset = ask("ALFA", "ndf.register", **terms, observations=dates[:999])["asset"]
    assert len(shown(asset)["terms"]["observations"]) == 999


def test_an_account_names_a_holder_as_well_as_its_document(registry):
    first, sellers, thirds = (
        ask(participant, "holder.set", holder=holder)["accounts"][0]
        for participant, holder in (("ALFA", BUYER), ("BETA", SELLER), ("ALFA", THIRD))
    )
    second = ask("ALFA", "holder.open_account", holder=BUYER)["account"]
    accounts = {"buyer_account": second, "seller_account": sellers}
    asset = agreed("ndf.register", **NDF | {"buyer": None, "seller": None}, **accounts)["asset"]
    assert [shown(asset)["terms"][side] for side in ("buyer", "seller")] == [BUYER, SELLER]

    termination = {"asset": asset, "amount": 1, **TERMINATION}
    assert refusal("ALFA", "asset.terminate", **termination, buyer_account=first) == "wrong_holder"
    assert agreed("asset.terminate", **termination, **accounts)["status"] == "finalized"
    agreed("asset.transfer", asset=asset, transferor_account=second, acquirer_account=thirds)
    assert shown(asset)["terms"]["buyer"] == THIRD
    assert verified()
