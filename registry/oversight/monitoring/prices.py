"""Túnel de preços."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal, localcontext
from functools import cache
from statistics import median
from typing import Any

from registry.book.models import Operation, Status
from registry.derivatives import contracts
from registry.derivatives.market import StoredMarket
from registry.formulas.market import MissingFixing
from registry.oversight.models.rules import Rule
from registry.oversight.monitoring.rules import Hit, Watch, detects
from registry.oversight.monitoring.samples import volume_of
from riskapp.core.db.fields import ExactSum
from riskapp.quant.rounding import WIDE, truncate

_SAME_SIZE = 3  # participants whose volumes in the window are within this factor

Compared = Callable[[str, str], bool]  # whether the second participant's prices count for the first


def _outside_the_tunnel(watch: Watch, counts_for: Compared) -> Iterator[Hit]:
    """Against the median, which the outlier itself does not move."""
    today = watch.today.exclude(price=None)
    prices: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    sampled = watch.throughout.filter(series__in=today.values("series")).exclude(price=None)
    for series, participant, price in sampled.values_list("series", "participant", "price").iterator():
        prices[series][participant].append(price)

    @cache
    def centre(series: str, participant: str) -> Decimal | None:
        found = [
            price for other, own in prices[series].items() if counts_for(participant, other) for price in own
        ]
        earlier = len(found) - counts_for(participant, participant)
        return median(found) if earlier >= max(watch.rule.minimum, 1) else None

    for pk, participant, series, price in today.values_list(
        "pk", "participant", "series", "price"
    ).iterator():
        usual = centre(series, participant)
        if price is not None and usual and abs(price - usual) * 100 > watch.rule.threshold * abs(usual):
            yield Hit(participant, pk, detail=series, observed=price, expected=usual)


detects(Rule.OWN_PRICES)(lambda watch: _outside_the_tunnel(watch, lambda one, other: one == other))
detects(Rule.MARKET_PRICES)(lambda watch: _outside_the_tunnel(watch, lambda one, other: one != other))


@detects(Rule.PEER_PRICES)
def far_from_peers(watch: Watch) -> Iterator[Hit]:
    size = dict(watch.throughout.values_list("participant").annotate(total=ExactSum("volume")))

    def is_peer(one: str, other: str) -> bool:
        return one != other and max(size[one], size[other]) <= _SAME_SIZE * min(size[one], size[other])

    return _outside_the_tunnel(watch, is_peer)


@detects(Rule.TERMINATION_TERMS)
def terminated_off_value(watch: Watch) -> Iterator[Hit]:
    """What the buyer received against the registry's own value of that part, as a share of its volume."""
    market = StoredMarket()
    ended = Operation.objects.filter(date=watch.day, kind="terminate", status=Status.FINALIZED)
    for operation in ended.select_related("asset").prefetch_related("payments").order_by("pk").iterator(500):
        before = contracts.version(operation.asset, operation.version)
        amount, value = Decimal(operation.terms["amount"]), Decimal(0)
        paid = sum(
            (one.amount * (1 if one.payer == "seller" else -1) for one in operation.payments.all()),
            Decimal(0),
        )
        with localcontext(WIDE):
            with suppress(MissingFixing, ArithmeticError):  # then the contract's own terms are the reference
                value = before.terms.value(before, market, watch.day)[0] * amount / before.remaining
            if (
                abs(paid - value) * 100
                > watch.rule.threshold * volume_of(before.terms) * amount / before.terms.base
            ):
                yield Hit(
                    operation.requester_id or "", operation.pk, observed=paid, expected=truncate(value, 2)
                )
