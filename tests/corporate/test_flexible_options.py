import pytest

from registry.book.models import Asset
from registry.derivatives import contracts
from riskapp.core.errors import Refusal
from tests.corporate.support import SPINOFF
from tests.registry.support import SIDES, add_participants, agreed, ask, close_until, payments
from tests.support import do

OPTION = {
    **SIDES,
    "start": "2021-10-01",
    "maturity": "2021-10-06",
    "notional": 1000,
    "underlying": "ITUB4",
    "type": "call",
    "strike": 30,
    "unit_premium": 1,
    "premium_date": "2021-10-01",
    "trigger_out": 27,
    "trigger_direction": "down",
}


def test_an_option_moves_to_the_basket_and_settles_on_its_parts(itau, clock, load, member):
    itau()
    add_participants()
    for code in ("ITUB4", "ITUB99"):
        do("underlying.set", code=code, category="share", currency="BRL", reason="x")
    asset = agreed("option.register", **OPTION)["asset"]
    agreed(
        "ndf.register",
        **SIDES,
        start="2021-10-01",
        maturity="2021-12-01",
        notional=1,
        underlying="ITUB4",
        forward_rate=30,
    )
    assert "amend them: 1." in do("spinoff.apply", **SPINOFF)["warnings"][-1]
    assert contracts.current(Asset.objects.get(code=asset)).terms.underlying == "ITUB99"
    moved = Asset.objects.get(code=asset).operations.latest("pk")
    assert "is on the basket ITUB99" in member("BETA").get(moved.get_absolute_url()).text
    with pytest.raises(Refusal, match="error") as caught:
        ask("ALFA", "option.register", **OPTION | {"underlying": "ITUB99"})
    assert "no new contract" in caught.value.explanation
    assert ask("ALFA", "option.register", **OPTION)["status"] == "pending"

    for day, following in (("04", "05"), ("05", "06"), ("06", "07")):
        close_until(clock, f"2021-10-{day}")
        if day == "04":
            agreed("asset.terminate", asset=asset, amount=400, unit_premium=2)
        load(
            prices=f"date,ticker,price\n2021-10-{day},ITUB4,26.47\n2021-10-{day},XPBR31,220"
        )  # alone, past the barrier
        close_until(clock, f"2021-10-{following}")
    assert [one[1:3] for one in payments(asset)[1:]] == [
        ("termination", "800.00"),
        ("exercise", "929.59"),
    ]  # 600 × 1.5493261
