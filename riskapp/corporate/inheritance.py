"""The parameters that follow a share to its new ticker."""

from collections.abc import Iterator

from riskapp.core.dated.current import Current
from riskapp.core.dated.kinds import Kind, kinds
from riskapp.core.inputs import Values
from riskapp.corporate.effects import Effect, TickerChange
from riskapp.margin.models import HedgeGroup


def inherited(effect: Effect) -> Iterator[tuple[Kind, list[Values]]]:
    """Only where the new ticker has none of its own."""
    if not isinstance(effect, TickerChange):
        return
    old, new, current = effect.terms["ticker"], effect.terms["new_ticker"], Current()
    for kind in kinds.values():
        if kind.model is HedgeGroup:
            groups = (one for one in current.all(HedgeGroup) if old in one.members.split(", "))
            if joined := [kind.values_of(one) | {"members": f"{one.members}, {new}"} for one in groups]:
                yield kind, joined
        for field in {"ticker", "symbol"}.intersection(kind.model.key_fields):
            rows = [
                kind.values_of(one) | {field: new}
                for one in current.all(kind.model)
                if getattr(one, field) == old
            ]
            if rows := [row for row in rows if kind.build(row).key not in current.rows(kind.model)]:
                yield kind, rows
