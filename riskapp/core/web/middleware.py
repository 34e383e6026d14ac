import logging
import re
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect

from riskapp.logs import request_id

Handler = Callable[[HttpRequest], HttpResponseBase]
_POLICY = (
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class LoginEverywhere(LoginRequiredMiddleware):
    """A view is closed unless it says otherwise. REST views do say so, and check a token themselves."""

    def process_view(self, request: HttpRequest, *view: Any) -> Any:
        if "\0" in request.path:  # PostgreSQL cannot even compare such text
            raise Http404
        return super().process_view(request, *view)

    def handle_no_permission(self, request: Any, view_func: Any) -> Any:
        response: HttpResponse = super().handle_no_permission(request, view_func)
        # A page that refreshes itself must reload whole, not show the login inside a panel.
        return (
            HttpResponseClientRedirect(request.htmx.current_url_abs_path or "/") if request.htmx else response
        )


def content_security_policy(get_response: Handler) -> Handler:
    def add_headers(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        inline_styles = "; style-src 'self' 'unsafe-inline'" if request.path == "/api/docs/" else ""
        response.setdefault("Content-Security-Policy", _POLICY + inline_styles)
        add_never_cache_headers(response)
        return response

    return add_headers


def logging_requests(get_response: Handler) -> Handler:
    """Logs the route and not the path, which may hold a CPF or a password link."""

    def log(request: Any) -> HttpResponseBase:
        given, started = request.headers.get("X-Request-ID", ""), time.perf_counter()
        request.id = given if re.fullmatch(r"[\w-]{1,64}", given, re.ASCII) else uuid.uuid4().hex
        earlier = request_id.set(request.id)
        try:
            response = get_response(request)
            fields = {
                "request_id": request.id,
                "method": request.method,
                "route": request.resolver_match and request.resolver_match.route,
                "status": response.status_code,
                "milliseconds": round((time.perf_counter() - started) * 1000),
            }
            logging.getLogger("riskapp.requests").info("request", extra={"fields": fields})
        finally:
            request_id.reset(earlier)
        response["X-Request-ID"] = request.id
        return response

    return log
