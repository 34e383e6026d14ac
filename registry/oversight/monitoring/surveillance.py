"""Fiscalização, and whatever an operation flagged as it ran."""

from collections.abc import Iterator
from functools import partial

from django.db.models import Count, Exists, F, OuterRef

from registry.book.models import Flag, Stake, Status
from registry.oversight.models.rules import Rule
from registry.oversight.monitoring.rules import Hit, Watch, detects
from registry.trades.models import Leg
from riskapp.core.db.bulk import among


def _flagged(code: str, watch: Watch) -> Iterator[Hit]:
    """A flag that no participant caused goes to each that has the asset."""
    for flag in (
        Flag.objects.filter(code=code, date=watch.day)
        .select_related("operation", "holder")
        .order_by("pk")
        .iterator()
    ):
        author = (
            flag.participant_id
            or (flag.operation and flag.operation.requester_id)
            or (flag.holder and flag.holder.participant_id)
        )
        stakes = Stake.objects.filter(asset=flag.asset_id or 0).values_list("participant", flat=True)
        for participant in [author] if author else stakes:
            yield Hit(participant, flag.operation_id, flag.asset_id, flag.holder_id, flag.detail)


for _code in set(Flag.Code.values) & set(Rule.values):
    detects(Rule(_code))(partial(_flagged, _code))


@detects(Rule.NO_ECONOMIC_REASON)
def with_oneself(watch: Watch) -> Iterator[Hit]:
    contracts = watch.today.filter(
        kind="register", operation__asset__derivative__buyer=F("operation__asset__derivative__seller")
    )
    yield from (Hit(*one) for one in contracts.values_list("participant", "pk"))
    legs = Leg.objects.filter(operation__date=watch.day, operation__status=Status.FINALIZED).exclude(
        account__holder__document=""
    )
    same = legs.filter(
        trade=OuterRef("trade"), account__holder__document=OuterRef("account__holder__document")
    ).exclude(pk=OuterRef("pk"))
    yield from (
        Hit(*one)
        for one in legs.filter(Exists(same)).order_by("pk").values_list("operation__requester", "pk")
    )


@detects(Rule.DUPLICATE)
def repeated(watch: Watch) -> Iterator[Hit]:
    """Whichever side sent each copy."""
    counts = (
        watch.today.exclude(fingerprint="").order_by().values_list("fingerprint").annotate(copies=Count("pk"))
    )
    copies = dict(counts.filter(copies__gt=max(int(watch.rule.threshold), 1)))
    for participant, pk, fingerprint in among(
        watch.today.values_list("participant", "pk", "fingerprint"), "fingerprint", copies
    ):
        yield Hit(participant, pk, observed=copies[fingerprint], expected=watch.rule.threshold)


@detects(Rule.ROUND_TRIP)
def in_and_out(watch: Watch) -> Iterator[Hit]:
    moved = watch.throughout.exclude(direction=0).values_list("position")
    both_ways = moved.annotate(ways=Count("direction", distinct=True)).filter(ways=2).values("position")
    return (Hit(*one) for one in watch.today.filter(position__in=both_ways).values_list("participant", "pk"))


@detects(Rule.UNCONFIRMED_TRADE)
def never_matched(watch: Watch) -> Iterator[Hit]:
    lapsed = Leg.objects.filter(operation__date=watch.day, operation__steps__what="unanswered")
    return (Hit(*one) for one in lapsed.order_by("pk").values_list("operation__requester", "pk"))
