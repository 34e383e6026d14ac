"""The catalogue of state changes. The screen and the API both end in `execute`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from riskapp.core import inputs
from riskapp.core.db.locks import take_turn
from riskapp.core.errors import FieldRefusal, Refusal
from riskapp.core.inputs import Input, Values
from riskapp.core.json import jsonable
from riskapp.core.models import Action, Channel, Receipt, User

Handler = TypeVar("Handler", bound=Callable[..., Values])


@dataclass(frozen=True)
class Actor:
    """Who is asking. With no user, it is whoever runs the server, who may do anything."""

    user: User | None
    channel: str

    @property
    def sender(self) -> str:
        """Whose `ref` it is: two senders may use the same one."""
        return f"user:{self.user.pk}" if self.user else self.channel

    def can(self, permission: str) -> bool:
        return self.user is None or self.user.has_perm(permission)

    def require(self, permission: str) -> None:
        if not self.can(permission):
            raise Refusal("forbidden", _("Your role does not allow this."))

    def record(self, command: str, values: Values) -> Action:
        return Action.objects.create(
            user=self.user,
            channel=self.channel,
            command=command,
            input={name: value for name, value in values.items() if name != "reason"},
            reason=values.get("reason") or "",
        )


SYSTEM = Actor(None, Channel.SYSTEM)


@dataclass(frozen=True)
class Command:
    name: str
    label: StrOrPromise
    input: type[Input]
    permission: str
    handler: Callable[..., Values]  # takes the action and the input's fields, less `ref` and `reason`
    next_page: Callable[[Values], str] | None = None  # where the screen goes, given the result
    on_screen: bool = True  # False where a page of its own takes the place of the plain form
    current: Callable[[Values], Values] | None = None  # fills the form for a record that exists

    @cached_property
    def request(self) -> type[Input]:
        """The input, and the `ref` that makes sending it twice safe."""
        ref = inputs.Text(
            gettext_lazy("Reference"),
            optional=True,
            max_length=100,
            help_text=gettext_lazy("Your own key. Repeating a request with it has no second effect."),
        )
        return type(self.name.title().replace(".", "").replace("_", ""), (self.input,), {"ref": ref})


catalogue: dict[str, Command] = {}


def command(
    name: str,
    label: StrOrPromise,
    input: type[Input],
    permission: str,
    next_page: Callable[[Values], str] | None = None,
    *,
    on_screen: bool = True,
    current: Callable[[Values], Values] | None = None,
) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        catalogue[name] = Command(name, label, input, permission, handler, next_page, on_screen, current)
        return handler

    return register


def execute(name: str, actor: Actor, data: Any) -> Values:
    """Checks, records and runs one command as one transaction. Returns its result as JSON values."""
    if name not in catalogue:
        raise Refusal("unknown_command", _("There is no command %(name)s.") % {"name": name})
    chosen = catalogue[name]
    actor.require(chosen.permission)
    values = inputs.validated(chosen.request, data)
    ref = values.pop("ref", None)
    with transaction.atomic():
        if ref and (receipt := _earlier_receipt(actor, ref, name, values)):
            return receipt.result
        action = actor.record(name, values)
        values.pop("reason", None)
        result = jsonable(chosen.handler(action, **values))
        if ref:
            Receipt.objects.create(sender=actor.sender, ref=ref, action=action, result=result)
        return result


def _earlier_receipt(actor: Actor, ref: str, name: str, values: Values) -> Receipt | None:
    take_turn(f"ref:{actor.sender}:{ref}")
    receipt = Receipt.objects.select_related("action").filter(sender=actor.sender, ref=ref).first()
    if receipt:
        earlier = {**receipt.action.input, "reason": receipt.action.reason}
        if (receipt.action.command, earlier) != (
            name,
            jsonable({**values, "reason": values.get("reason") or ""}),
        ):
            raise FieldRefusal("reference_reused", "ref", _("This reference was used with other content."))
    return receipt


def reason_field(*, optional: bool = False) -> inputs.Text:
    return inputs.Text(gettext_lazy("Reason"), optional=optional, max_length=1000)
