"""A case that awaits its answer, and one that has it."""

import base64

from registry.book.demo import A, B, acting_as
from registry.book.models import Operation
from riskapp.core.commands import Actor, execute


def seed(actor: Actor) -> None:
    for participant in (A, B):
        operation = Operation.objects.filter(kind="trade", requester=participant).latest("pk").code
        reason = "Demo · Please explain the price of this trade."
        case = execute(
            "case.open", actor, {"participant": participant, "operations": [operation], "reason": reason}
        )["case"]
    proof = {"name": "demo-proof.txt", "content": base64.b64encode(b"An invented proof.").decode()}
    execute(
        "case.answer",
        acting_as(B, actor),
        {"case": case, "reason": "Demo · Two digits were swapped.", "attachment": proof},
    )
