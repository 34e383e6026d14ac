"""The check before an over-the-counter contract is dealt."""

import pytest

from riskapp.otc.models import OtcContract
from tests.enforcement.support import INSTRUMENTS, accounts
from tests.support import do, refused, standing

# With no interest the forward is the spot, so each unit is worth nothing and requires 40 × 20%.
FORWARD = {
    "account": "a",
    "contract": "N1",
    "product": "ndf",
    "side": "buyer",
    "underlying": "PETR4",
    "strike": 40,
    "maturity": "2026-07-01",
}


@pytest.fixture
def market(load, clock):
    report = load(
        instruments=INSTRUMENTS + "PETR4,stock,40",
        fractions="ticker,position\nPETR4,20",
        accounts=accounts(a=(8000, "XP")),
    )
    assert report["errors"] == []
    do("policy.set", policy="XP", rate=0, reason="x")


def test_a_new_contract_is_checked_together_with_those_held(market):
    assert do("otc.what_if", **FORWARD, notional=1001)["reason"] == "insufficient_margin"
    assert do("otc.what_if", **FORWARD, notional=1000)["required_after"] == "8000.00"
    assert not OtcContract.objects.exists()
    do("otc.submit", **FORWARD, notional=600)
    assert standing("a")[:2] == ("8000.00", "4800.00")
    assert refused("otc.submit", **FORWARD, notional=1).code == "already_exists"
    assert refused("otc.submit", **FORWARD | {"contract": "N2"}, notional=401).code == "insufficient_margin"
    assert (
        do("otc.what_if", **FORWARD | {"contract": "N2", "side": "seller"}, notional=1600)["status"]
        == "accepted"
    )


def test_a_blocked_account_in_breach_only_reduces_its_risk(market):
    do("otc.set", **FORWARD, notional=3000)
    do("account.block", account="a", reason="x")
    other = FORWARD | {"contract": "N2", "notional": 100}
    assert do("otc.what_if", **other)["reason"] == "account_blocked"
    assert do("otc.what_if", **other | {"side": "seller"})["status"] == "accepted"
    assert (
        do("otc.what_if", **other | {"side": "seller", "strike": 20})["status"] == "rejected"
    )  # it gives 2,000 away


def test_the_form_gives_the_limit_and_what_has_no_model_never_passes(market, signed_in):
    page = signed_in("risk_analyst").post("/do/otc.submit/", FORWARD | {"notional": 2000})
    assert "would pass the equity of R$\u00a08,000.00" in page.text
    assert do("otc.what_if", **FORWARD | {"underlying": "EUR"}, notional=1)["rule"] == "incomplete"
