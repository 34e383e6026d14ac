"""JSON in and out without floats."""

import json
from decimal import Decimal
from typing import IO, Any, NoReturn

from django.utils.translation import gettext as _
from rest_framework import parsers, renderers
from rest_framework.exceptions import ParseError

from riskapp.core.files.limits import is_too_deep
from riskapp.core.json import Encoder

MAX_BODY_BYTES = 32 * 2**20


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError(_("a key is repeated"))
    return found


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(name)


def _checked(value: Any) -> Any:
    if is_too_deep(value):
        raise ValueError(_("it is nested more than 20 levels deep"))
    return value


def loads(text: str | bytes) -> Any:
    return json.loads(
        text, parse_float=Decimal, parse_constant=_refuse_constant, object_pairs_hook=_without_repeats
    )


class Parser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        body = stream.read(MAX_BODY_BYTES + 1)
        if len(body) > MAX_BODY_BYTES:
            raise ParseError(_("The body is larger than 32 MB. Import it as a file."))
        try:
            return _checked(loads(body))
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise ParseError(_("The body is not valid JSON: %(cause)s") % {"cause": error}) from None


class Renderer(renderers.JSONRenderer):
    encoder_class = Encoder
    ensure_ascii = True  # an error may quote text that UTF-8 cannot hold
