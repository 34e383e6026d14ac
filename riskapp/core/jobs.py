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

from riskapp import logs
from riskapp.core.db.locks import sole_runner
from riskapp.core.errors import Refusal
from riskapp.core.models import Job

logger = logging.getLogger(__name__)

Handler = Callable[[list[Job]], None]
_MAX_BACKOFF_SECONDS = 300
_MAX_HELPERS = 16
_AFTER_A_CLOSE = timedelta(seconds=10)
_BROKER_REST_SECONDS = 5
_CAUSE = "caused_by_request"  # kept in a payload, and taken out before the handler sees it
_waking = ContextVar("waking", default=True)
_broker_rests_until = 0.0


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
    cause = {_CAUSE: request_id} if (request_id := logs.request_id.get()) else {}
    Job.objects.create(kind=kind, payload=payload | cause, due_at=due_at or timezone.now())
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
    """After a failure the broker is left alone for a while, or each row of a file would wait for it."""
    global _broker_rests_until
    if time.monotonic() < _broker_rests_until:
        return
    # Celery is slow to import, and most commands never send a message.
    from kombu.exceptions import OperationalError

    from riskapp.celery import app

    try:
        app.send_task("riskapp.run_due", [kind], retry=False, expires=60)
    except (OperationalError, OSError) as error:
        _broker_rests_until = time.monotonic() + _BROKER_REST_SECONDS
        logger.warning("The broker is unreachable (%s). The work is stored and will run later.", error)


def due() -> QuerySet[Job]:
    return Job.objects.filter(due_at__lte=timezone.now())


def due_kinds() -> list[str]:
    return list(due().values_list("kind", flat=True).distinct())


def sweep() -> None:
    """Runs the clock's checks."""
    for check in _checks:
        check()


def run_due(kind: str) -> None:
    if kind in _shared:
        with logs.in_job(kind):
            _shared[kind]()
        return
    registered = _kinds[kind]
    with sole_runner(f"jobs-{kind}") as held:
        while held and (batch := list(due().filter(kind=kind).order_by("pk")[: registered.batch_size])):
            causes = [job.payload.pop(_CAUSE, "") for job in batch]
            with logs.in_job(f"{kind}-{batch[0].pk}", next(filter(None, causes), "")):
                _attempt(registered.handler, batch)


def _attempt(handler: Handler, batch: list[Job]) -> None:
    rows, started = Job.objects.filter(pk__in=[job.pk for job in batch]), time.perf_counter()
    rows.update(attempts=F("attempts") + 1)
    try:
        handler(batch)
    except Exception as error:
        if isinstance(error, Refusal) and error.code == "day_closing":  # no fault: it waits for the close
            rows.update(attempts=F("attempts") - 1, due_at=timezone.now() + _AFTER_A_CLOSE)
            return
        logger.exception("A %s job failed and will be tried again.", batch[0].kind)
        wait = min(5 * 2 ** max(job.attempts for job in batch), _MAX_BACKOFF_SECONDS)
        rows.update(error=repr(error), due_at=timezone.now() + timedelta(seconds=wait))
    else:
        rows.delete()
        milliseconds = round((time.perf_counter() - started) * 1000)
        logger.info("job", extra={"fields": {"jobs": len(batch), "milliseconds": milliseconds}})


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
    while kinds := due_kinds():
        for kind in kinds:
            run_due(kind)
