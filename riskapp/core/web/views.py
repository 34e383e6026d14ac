from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.views.generic import TemplateView

from riskapp.core.commands import Actor
from riskapp.core.errors import Refusal
from riskapp.core.models import Channel

_UNDECLARED = "undeclared"


class Page(TemplateView):
    """Every page names its `permission`; None lets in anyone who is signed in."""

    permission: str | None = _UNDECLARED

    @property
    def actor(self) -> Actor:
        user: Any = self.request.user
        return Actor(user, Channel.SCREEN)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if self.permission and not self.actor.can(self.permission):
            raise PermissionDenied
        try:
            return super().dispatch(request, *args, **kwargs)
        except Refusal as refusal:
            if refusal.code not in ("forbidden", "not_delegated", "not_found"):
                raise
            raise (Http404 if refusal.code == "not_found" else PermissionDenied) from None
