"""The product's settings, with a clock that a test sets for every process at once."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from riskapp.settings import *  # noqa: F403
from riskapp.settings import LASTRO_HOME


def now():
    return datetime.now(UTC) + timedelta(seconds=float((LASTRO_HOME / "clock").read_text()))


timezone.now = now
