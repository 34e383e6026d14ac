"""The demo, seeded once for each test process and copied into the tests that follow."""

from django.apps import apps
from django.db import connection

from riskapp.site import seeding

_kept = {}


def _rows():
    found = {}
    with connection.cursor() as cursor:
        for model in apps.get_models(include_auto_created=True):
            cursor.execute(f"SELECT * FROM {model._meta.db_table}")
            names = [column[0] for column in cursor.description]
            key = names.index(model._meta.pk.column)
            found[model] = names, {row[key]: row for row in cursor.fetchall()}
    return found


def seed():
    """Call it before anything else is stored."""
    if not _kept:
        before = _rows()
        seeding.seed()
        for model, (names, rows) in _rows().items():
            _kept[model] = names, [row for key, row in rows.items() if before[model][1].get(key) != row]
        return
    with connection.cursor() as cursor:
        for model, (names, rows) in _kept.items():
            columns = list(map(connection.ops.quote_name, names))
            updates = ", ".join(f"{column} = excluded.{column}" for column in columns)
            cursor.executemany(
                f"INSERT INTO {model._meta.db_table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(names))}) "
                f'ON CONFLICT ("{model._meta.pk.column}") DO UPDATE SET {updates}',
                rows,
            )
