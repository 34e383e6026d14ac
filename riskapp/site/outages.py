"""While the database is away the answer is 503, which a caller can tell from a fault in Lastro."""

import sys
from typing import Any

from django.core.signals import got_request_exception
from django.db import InterfaceError, OperationalError
from django.dispatch import receiver
from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from riskapp.core.web.failures import failure
from riskapp.core.web.middleware import Handler

_RETRY_SECONDS = 5
_POSTGRESQL_STATES = ("08", "53", "57P")  # connection lost, out of resources, shutting down or starting
_SQLITE_ERRORS = ("SQLITE_BUSY", "SQLITE_FULL")


def _is_outage(error: BaseException | None) -> bool:
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if name := getattr(error.__cause__, "sqlite_errorname", None):
        return bool(name.startswith(_SQLITE_ERRORS))
    state = getattr(error.__cause__, "sqlstate", None)
    return state is None or state.startswith(_POSTGRESQL_STATES)  # with none, the server never answered


@receiver(got_request_exception)
def _note_outage(request: Any, **signal: Any) -> None:
    """A middleware's `process_exception` would miss the failures of other middleware."""
    if request is not None and _is_outage(sys.exception()):
        request.met_outage = True


def answering_unavailable(get_response: Handler) -> Handler:
    def answer(request: Any) -> HttpResponseBase:
        response = get_response(request)
        if getattr(request, "met_outage", False):
            advice = _(
                "Try again shortly. A command sent again with the same reference has no second effect."
            )
            response = failure(request, 503, "database_unavailable", _("The database is unavailable"), advice)
            response["Retry-After"] = _RETRY_SECONDS
        return response

    return answer
