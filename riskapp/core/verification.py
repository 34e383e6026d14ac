"""Checks that what is kept for speed equals what the records add up to."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django_stubs_ext import StrOrPromise

Check = Callable[[], Iterable[str]]  # yields each difference
checks: list[tuple[StrOrPromise, Check]] = []


def check(label: StrOrPromise) -> Callable[[Check], Check]:
    def register(function: Check) -> Check:
        checks.append((label, function))
        return function

    return register


def differences(stored: dict[Any, Any], rebuilt: dict[Any, Any]) -> Iterator[str]:
    """A missing key counts as zero."""
    for key in {**stored, **rebuilt}:
        if stored.get(key, 0) != rebuilt.get(key, 0):
            name = " ".join(str(part) for part in key if part is not None) if isinstance(key, tuple) else key
            yield f"{name}: {stored.get(key, 0)} ≠ {rebuilt.get(key, 0)}"
