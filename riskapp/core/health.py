"""What an operator should be told. Apps add their own checks and figures."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any

from django.db.models import Count
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from riskapp.core import days
from riskapp.core.models import Heartbeat, Job

_SILENCE = timedelta(minutes=2)
_CLOSE_MAY_TAKE = timedelta(hours=1)

# By a stable name: the permission of those who should see it, and what gives the warning, if there is one.
checks: dict[str, tuple[str, Callable[[], str | None]]] = {}
# By a metric's name: its description, its label, and what gives its value for each value of the label.
gauges: dict[str, tuple[str, str, Callable[[], Iterable[tuple[str, float]]]]] = {}


def beat() -> None:
    Heartbeat.objects.update_or_create(pk=1, defaults={"at": timezone.now()})


def is_worker_alive() -> bool:
    """A sweep has gone from beat, through the broker, to a worker."""
    return Heartbeat.objects.filter(at__gt=timezone.now() - _SILENCE).exists()


def warnings(user: Any = None) -> dict[str, str]:
    found = (
        (name, check())
        for name, (permission, check) in checks.items()
        if user is None or user.has_perm(permission)
    )
    return {name: text for name, text in found if text}


def _late_close() -> str | None:
    day = days.business_date()
    if timezone.now() > days.closing_time(day) + _CLOSE_MAY_TAKE:
        return _("The close of %(date)s is late.") % {"date": localize(day)}
    return None


def _failing_jobs() -> str | None:
    kinds = Job.objects.exclude(error="").values_list("kind", flat=True).distinct()
    return (
        _("Some background work keeps failing: %(kinds)s.") % {"kinds": ", ".join(kinds)} if kinds else None
    )


checks["close_late"] = "core.view_businessday", _late_close
checks["jobs_failing"] = "core.change_businessday", _failing_jobs
gauges["lastro_jobs_due"] = (
    "Work that awaits a worker.",
    "kind",
    lambda: Job.objects.filter(due_at__lte=timezone.now()).values_list("kind").annotate(Count("pk")),
)
gauges["lastro_warning"] = (
    "1 while the warning stands.",
    "name",
    lambda: ((name, bool(check())) for name, (_who, check) in checks.items()),
)
gauges["lastro_up"] = "1 while it works.", "part", lambda: [("database", 1), ("worker", is_worker_alive())]
