"""Home and search."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from riskapp.core.web import navigation
from riskapp.core.web.views import Page


class Home(Page):
    permission = None
    template_name = "core/nothing_assigned.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        items = navigation.items_for(request.user)
        return redirect(items[0].url) if items else self.render_to_response({"title": _("Welcome")})


class Search(Page):
    permission = None
    template_name = "core/search.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        text = request.GET.get("q", "").replace("\0", "").strip()[:200]
        hits = navigation.search(request.user, text) if text else []
        exact = [hit for hit in hits if hit.exact] or hits
        if len(exact) == 1:
            return redirect(exact[0].url)
        return self.render_to_response({"title": _("Search"), "query": text, "hits": hits})
