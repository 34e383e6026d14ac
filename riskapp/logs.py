"""One JSON object a line, with the id of the request or job that it belongs to."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

request_id = ContextVar("request_id", default="")


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            "request_id": request_id.get() or getattr(getattr(record, "request", None), "id", ""),
            **getattr(record, "fields", {}),
        }
        return json.dumps(
            line | ({"exception": self.formatException(record.exc_info)} if record.exc_info else {})
        )
