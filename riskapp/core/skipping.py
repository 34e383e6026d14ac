"""One record with absurd figures must not stop the close for everyone."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.utils.translation import gettext as _

from riskapp.core import days
from riskapp.core.calendars import Calendars
from riskapp.core.errors import Refusal
from riskapp.core.models import Skipped

logger = logging.getLogger(__name__)
FAULTS = (Refusal, ArithmeticError)
_NAMED = 10


@contextmanager
def skipped_on_fault(code: str) -> Iterator[None]:
    """A transaction for one account or contract. If its figures are refused, it is undone and noted."""
    try:
        with transaction.atomic():
            yield
    except FAULTS as fault:
        logger.warning("%s was skipped: %r", code, fault)
        Skipped.objects.get_or_create(date=days.business_date(), code=code)


def warning() -> str | None:
    since = Calendars.current().national.shift(days.business_date(), -1)
    found = Skipped.objects.filter(date__gte=since).order_by("code").values_list("code", flat=True)
    if not (codes := list(found.distinct()[: _NAMED + 1])):
        return None
    return _(
        "Skipped for amounts out of range: %(codes)s. Correct their prices or terms; "
        "the next close tries again."
    ) % {"codes": ", ".join(codes[:_NAMED]) + "…" * (len(codes) > _NAMED)}
