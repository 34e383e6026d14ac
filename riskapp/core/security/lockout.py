"""django-axes counts failed sign-ins by username, since many people share a proxy's address."""

from typing import Any

from axes.backends import AxesStandaloneBackend
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from riskapp.core.web import failures


class Backend(AxesStandaloneBackend):
    def authenticate(self, request: HttpRequest | None, **credentials: Any) -> None:
        if request is not None:  # a script on the server has none
            super().authenticate(request, **credentials)


def locked_out(request: HttpRequest, *_details: Any) -> HttpResponse:
    advice = _("Wait 15 minutes, or ask an administrator.")
    return failures.failure(request, 429, "locked_out", _("Too many failed attempts"), advice)
