from collections.abc import Callable
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from registry.book import cancellation, workflow
from registry.book.access import OPERATE
from registry.book.inputs import OnOperation
from registry.book.models import Operation
from riskapp.core import inputs
from riskapp.core.commands import command, reason_field
from riskapp.core.inputs import Input, Values
from riskapp.core.models import Action

Handler = Callable[..., Operation]


def operation_command(
    name: str, label: StrOrPromise, input: type[Input], permission: str = OPERATE, **options: Any
) -> Callable[[Handler], Handler]:
    """A participant's command whose answer is an operation."""

    def page(result: Values) -> str:
        return reverse("operation", args=[result["code"]])

    def register(handler: Handler) -> Handler:
        def answer(action: Action, /, **values: Any) -> Values:
            return workflow.result_of(handler(action, **values))

        command(name, label, input, permission, page, refresh=workflow.refreshed, **options)(answer)
        return handler

    return register


class Confirmation(OnOperation):
    version = inputs.Integer(
        _("Version"),
        optional=True,
        maximum=2**31,
        help_text=_("Of the asset, as you saw it. If it changed, nothing is confirmed."),
    )


class Answer(OnOperation):
    reason = reason_field(optional=True)


@operation_command("operation.confirm", _("Confirm an operation"), Confirmation, on_screen=False)
def confirm(action: Action, operation: str, version: int | None = None) -> Operation:
    return workflow.confirm(action, operation, version)


@operation_command("operation.reject", _("Reject an operation"), Answer, on_screen=False)
def reject(action: Action, operation: str) -> Operation:
    return workflow.reject(action, operation)


@operation_command("operation.cancel", _("Cancel an operation"), Answer)
def cancel(action: Action, operation: str) -> Operation:
    return cancellation.cancel(action, operation)
