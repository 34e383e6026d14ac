"""The screen's door to the command catalogue."""

import uuid
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from riskapp.core.commands import Command, catalogue, execute
from riskapp.core.web.forms import InputForm
from riskapp.core.web.views import Page


class CommandPage(Page):
    permission = None  # each command has its own
    template_name = "core/command.html"

    @property
    def command(self) -> Command:
        command = catalogue.get(self.kwargs["name"])
        if command is None or not command.on_screen:
            raise Http404
        self.actor.require(command.permission)
        return command

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        given = {name: value.replace("\0", "") for name, value in request.GET.dict().items()}
        # The reference makes a double click or a reload harmless.
        initial = {
            **given,
            **(self.command.current(given) if self.command.current else {}),
            "ref": uuid.uuid4().hex,
        }
        return self._show(InputForm(self.command.request, initial=initial))

    def post(self, request: HttpRequest, name: str) -> HttpResponse:
        form = InputForm(self.command.request, request.POST)
        result = form.submit(lambda data: execute(name, self.actor, data))
        if result is None:
            return self._show(form)
        messages.success(request, _("Done: %(command)s.") % {"command": self.command.label})
        return redirect(self.command.next_page(result) if self.command.next_page else "home")

    def _show(self, form: InputForm) -> HttpResponse:
        return self.render_to_response({"title": self.command.label, "form": form})
