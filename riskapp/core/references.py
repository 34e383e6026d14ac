"""`@x` in a scenario or a command file: what the command with reference `x` returned."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _

from riskapp.core.errors import FieldRefusal
from riskapp.core.inputs import Values

_FREE_TEXT = ("ref", "reason", "name", "note", "message")


def resolved(value: Any, results: Callable[[str], Values | None], field: str = "") -> Any:
    """The asset's code in a field named `asset`, and otherwise the operation's or order's."""
    if isinstance(value, dict):
        return {name: resolved(inner, results, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [resolved(inner, results, field) for inner in value]
    if not isinstance(value, str) or not value.startswith("@") or field in _FREE_TEXT:
        return value
    result = results(value[1:]) or {}
    if (found := result.get("asset") if field == "asset" else result.get("code", result.get(field))) is None:
        message = _("No accepted command with the reference %(ref)s gave this.") % {"ref": value[1:]}
        raise FieldRefusal("unknown_reference", field, message)
    return found
