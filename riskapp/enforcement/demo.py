"""A plan that awaits approval, one that ran, an offer, a margin call and a stock loan."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from riskapp.core.commands import Actor, execute
from riskapp.core.inputs import Values
from riskapp.orders.demo import MODULES


def seed(actor: Actor) -> None:
    def do(command: str, **data: Any) -> Values:
        return execute(command, actor, data)

    do("liquidation.plan", account="DEMO-001", cause="leverage")
    plan = do("liquidation.plan", account="DEMO-012", cause="debit")["code"]
    for line in do("liquidation.approve", plan=plan)["orders"]:
        do("order.fill", order=line["order"], quantity=100)
    do("escalation.record", account="DEMO-002", kind="serasa", reason="Demo")
    do("contingency.request", account=MODULES)
    do("margin_call.set", account="DEMO-011", margin_call=26_000)
    do(
        "loan.set",
        account="DEMO-009",
        loan="DEMO-L1",
        ticker="DEMO4",
        side="borrower",
        quantity=600,
        volume=15_000,
    )
    do("listed_option.assign", account="DEMO-006", ticker="DEMO3-C44", quantity=100)
    do(
        "offer.set",
        offer="DEMO-IPO",
        name="Demo · Public offer",
        cut_off=timezone.now() + timedelta(3),
        percent=50,
    )
    for account in ("DEMO-001-B", "DEMO-003", MODULES):
        do("reservation.set", offer="DEMO-IPO", account=account, amount=20_000)
    locked_until = timezone.localdate() + timedelta(90)
    do("lock_up.set", account="DEMO-006", ticker="DEMO3", quantity=100, locked_until=locked_until)
