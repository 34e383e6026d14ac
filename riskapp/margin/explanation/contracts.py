from riskapp.core.inputs import Values
from riskapp.otc.models import OtcContract, Product
from riskapp.otc.pricing import MISSING


def contract_lines(valued: Values | None) -> Values | None:
    def labelled(line: Values) -> Values:
        side = {"side_label": OtcContract.Side(line["side"]).label} if "side" in line else {}
        return (
            line
            | side
            | {"label": Product(line["product"]).label, "message": MISSING.get(line.get("missing", ""), "")}
        )

    return valued and valued | {name: list(map(labelled, valued[name])) for name in ("contracts", "groups")}
