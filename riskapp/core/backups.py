"""One moment of the database in one file. Attachments are in the database, so they travel with it."""

import os
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from django.db import connection
from django.utils.translation import gettext as _

from riskapp.core.errors import Refusal

_MARKS = {"sqlite": b"SQLite format 3\0", "postgresql": b"PGDMP"}


def write(target: Path) -> None:
    """Lastro may be running. The file appears only once it is whole."""
    if target.exists():
        raise Refusal("already_exists", _("%(name)s already exists.") % {"name": target})
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, "backup")
        if connection.vendor == "sqlite":
            connection.cursor().execute("VACUUM INTO %s", [str(draft)])
        else:
            _postgresql("pg_dump", "--format=custom", f"--file={draft}")
        draft.chmod(0o600)
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.rename(target)


def restore(source: Path) -> None:
    """Only into an empty database, so that a slip of the hand destroys nothing."""
    with source.open("rb") as file:
        if not file.read(16).startswith(_MARKS[connection.vendor]):
            raise Refusal(
                "invalid_input",
                _("This is not a backup of a %(database)s database.") % {"database": connection.display_name},
            )
    if connection.introspection.table_names():
        raise Refusal(
            "not_empty", _("The database is not empty. Restore into a new data folder or database.")
        )
    if connection.vendor == "postgresql":
        _postgresql(
            "pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(source.resolve())
        )
        return
    try:
        with closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True)) as backup:
            if backup.execute("PRAGMA quick_check").fetchone() != ("ok",):
                raise sqlite3.DatabaseError
            backup.backup(connection.connection)
    except sqlite3.DatabaseError:
        raise Refusal("invalid_input", _("The backup is damaged or incomplete.")) from None


def _postgresql(program: str, *arguments: str) -> None:
    known = connection.settings_dict
    variables = {
        f"PG{name}": str(known[name]) for name in ("HOST", "PORT", "USER", "PASSWORD") if known[name]
    }
    variables |= {
        f"PG{name.upper()}": one for name, one in known["OPTIONS"].items() if name.startswith("ssl")
    }
    done = subprocess.run(
        [program, f"--dbname={known['NAME']}", *arguments],
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise Refusal("failed", done.stderr.strip())
