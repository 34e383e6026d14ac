"""One trade that matched, and two legs that disagree on the price."""

from registry.book.demo import IMPORTER, TREASURY, A, B, acting_as
from registry.funds.demo import CLOSED_FUND
from registry.funds.models import Quota
from riskapp.core.commands import Actor, execute


def seed(actor: Actor) -> None:
    asset = Quota.objects.get(fund__asset__code=CLOSED_FUND).asset.code
    for quantity, asked, bid in ((20, "101.25", "101.25"), (35, "101.40", "101.04")):
        for sender, other, side, holder, price in (
            (A, B, "sell", IMPORTER, asked),
            (B, A, "buy", TREASURY, bid),
        ):
            leg = {"asset": asset, "side": side, "holder": holder, "quantity": quantity, "price": price}
            execute(
                "trade.submit",
                acting_as(sender, actor),
                leg | {"settlement": "bilateral", "counterparty_participant": other},
            )
