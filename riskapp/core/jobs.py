"""Due work is a database row; a Celery message only wakes a worker.

A broker may lose a message or deliver it twice, and neither matters: beat sweeps for due
rows, and one process at a time runs each kind.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from riskapp.core.db.locks import sole_runner
from riskapp.core.models import Job

logger = logging.getLogger(__name__)

Handler = Callable[[list[Job]], None]
_MAX_BACKOFF_SECONDS = 300
_MAX_HELPERS = 16
_waking = ContextVar("waking", default=True)


@dataclass(frozen=True)
class _Kind:
    handler: Handler  # must be safe to repeat: a crash may come between the work and its deletion
    batch_size: int


_kinds: dict[str, _Kind] = {}
_shared: dict[str, Callable[[], None]] = {}
_checks: list[Callable[[], None]] = []


def handles(kind: str, *, batch_size: int = 1) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        _kinds[kind] = _Kind(handler, batch_size)
        return handler

    return register


def shared(kind: str) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Registers work that idle workers may join, several at once. It must get done without them too."""

    def register(work: Callable[[], None]) -> Callable[[], None]:
        _shared[kind] = work
        return work

    return register


def ask_for_help(kind: str, workers: int) -> None:
    for _worker in range(min(workers, _MAX_HELPERS) if _waking.get() else 0):
        wake(kind)


def on_sweep(check: Callable[[], None]) -> Callable[[], None]:
    """Registers a check, run every few seconds, that enqueues whatever the clock has made due."""
    _checks.append(check)
    return check


def enqueue(kind: str, payload: dict[str, Any], due_at: datetime | None = None) -> None:
    Job.objects.create(kind=kind, payload=payload, due_at=due_at or timezone.now())
    if due_at is None and _waking.get():
        transaction.on_commit(lambda: wake(kind), robust=True)


@contextmanager
def no_waking() -> Iterator[None]:
    """For a process that does the worker's part itself."""
    earlier = _waking.set(False)
    try:
        yield
    finally:
        _waking.reset(earlier)


def wake(kind: str) -> None:
    # Celery is slow to import, and most commands never send a message.
    from kombu.exceptions import OperationalError

    from riskapp.celery import app

    try:
        app.send_task("riskapp.run_due", [kind], retry=False, expires=60)
    except (OperationalError, OSError) as error:
        logger.warning("The broker is unreachable (%s). The work is stored and will run later.", error)


def due() -> QuerySet[Job]:
    return Job.objects.filter(due_at__lte=timezone.now())


def sweep() -> list[str]:
    """Runs the clock's checks and returns the kinds that have due work."""
    for check in _checks:
        check()
    return list(due().values_list("kind", flat=True).distinct())


def run_due(kind: str) -> None:
    if kind in _shared:
        _shared[kind]()
        return
    registered = _kinds[kind]
    with sole_runner(f"jobs-{kind}") as held:
        while held and (batch := list(due().filter(kind=kind).order_by("pk")[: registered.batch_size])):
            rows = Job.objects.filter(pk__in=[job.pk for job in batch])
            rows.update(attempts=F("attempts") + 1)
            try:
                registered.handler(batch)
            except Exception as error:
                logger.exception("A %s job failed and will be tried again.", kind)
                wait = min(5 * 2 ** max(job.attempts for job in batch), _MAX_BACKOFF_SECONDS)
                rows.update(error=repr(error), due_at=timezone.now() + timedelta(seconds=wait))
            else:
                rows.delete()


@contextmanager
def alone(kind: str) -> Iterator[None]:
    """Waits until no worker is running this kind, and keeps them out."""
    while True:
        with sole_runner(f"jobs-{kind}") as held:
            if held:
                yield
                return
        time.sleep(0.2)


def run_all_due() -> None:
    """Does the worker's part in this process."""
    while kinds := list(due().values_list("kind", flat=True).distinct()):
        for kind in kinds:
            run_due(kind)
