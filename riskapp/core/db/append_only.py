"""Tables whose rows the database refuses to change or delete."""

from collections.abc import Iterator
from typing import Any, ClassVar

from django.apps import apps
from django.db import connections, models
from django.db.backends.base.base import BaseDatabaseWrapper

_POSTGRESQL_FUNCTION = """
CREATE OR REPLACE FUNCTION refuse_rewrite() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$
"""


class AppendOnly(models.Model):
    mutable_fields: ClassVar[tuple[str, ...]] = ()  # kept for speed, and derived from other records
    is_deletable: ClassVar[bool] = False  # only for what can be worked out again

    class Meta:
        abstract = True


def _triggers(connection: BaseDatabaseWrapper) -> Iterator[tuple[str, str, str]]:
    existing = set(connection.introspection.table_names())
    events = ("UPDATE", "DELETE") if connection.vendor == "sqlite" else ("UPDATE", "DELETE", "TRUNCATE")
    for model in apps.get_models():
        table = model._meta.db_table
        if issubclass(model, AppendOnly) and table in existing:
            fixed = (
                field.column or ""
                for field in model._meta.concrete_fields
                if field.name not in model.mutable_fields
            )
            of_columns = (
                f" OF {', '.join(map(connection.ops.quote_name, fixed))}" if model.mutable_fields else ""
            )
            for event in events[:1] if model.is_deletable else events:
                yield f"{table}_no_{event.lower()}", table, event + (of_columns if event == "UPDATE" else "")


def protect(using: str = "default", **_signal: Any) -> None:
    """Runs after every `migrate`, because SQLite drops a table's triggers when it alters the table."""
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(_POSTGRESQL_FUNCTION)
        for name, table, event in _triggers(connection):
            if connection.vendor == "sqlite":
                body = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
                cursor.execute(f"CREATE TRIGGER IF NOT EXISTS {name} BEFORE {event} ON {table} {body}")
            else:
                body = "EXECUTE FUNCTION refuse_rewrite()"
                cursor.execute(f"CREATE OR REPLACE TRIGGER {name} BEFORE {event} ON {table} {body}")


def unprotect(using: str = "default") -> None:
    """While migrations run; `protect` follows them."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, table, _event in _triggers(connection):
            on_table = "" if connection.vendor == "sqlite" else f" ON {table}"
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{on_table}")
