"""Lets an app say what it changed without knowing which apps care."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Changed:
    cause: str
    accounts: Collection[int] = ()  # their cash or positions
    holdings: Collection[int] = ()  # instruments that were bought or sold
    instruments: Collection[int] = ()  # their price or terms
    symbols: Collection[str] = ()  # tickers or futures roots whose parameters changed
    everything: bool = False
    at: datetime | None = None  # when it takes effect, if later


_listeners: list[Callable[[Changed], None]] = []


def listen(listener: Callable[[Changed], None]) -> Callable[[Changed], None]:
    _listeners.append(listener)
    return listener


def announce(changed: Changed) -> None:
    """Listeners run at once, in the caller's transaction."""
    for listener in _listeners:
        listener(changed)
