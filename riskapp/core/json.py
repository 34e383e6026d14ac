"""JSON with decimals as strings, never in exponent form."""

import dataclasses
import json
from datetime import date, time
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.utils.functional import Promise


class Encoder(json.JSONEncoder):
    def default(self, o: Any) -> Any:
        if isinstance(o, Decimal):
            return f"{o or abs(o):f}"
        if isinstance(o, date | time):
            return o.isoformat()
        if isinstance(o, Promise | UUID):
            return str(o)
        if dataclasses.is_dataclass(o):
            return {field.name: getattr(o, field.name) for field in dataclasses.fields(o)}
        return super().default(o)


def jsonable(value: Any) -> Any:
    return json.loads(json.dumps(value, cls=Encoder))
