"""Imports tables that a program holds, through the same door as a user's files."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from riskapp.core.commands import Actor
from riskapp.core.errors import InvalidInput, Problem
from riskapp.core.files.export import csv_chunks
from riskapp.core.imports.loading import load
from riskapp.core.inputs import Values


def write_table(path: Path, rows: Sequence[Values]) -> Path:
    header = list(dict.fromkeys(name for row in rows for name in row))
    path.write_text(
        "".join(csv_chunks(header, ([row.get(name) for name in header] for row in rows))), "utf-8"
    )
    return path


def import_tables(actor: Actor, tables: Mapping[str, Sequence[Values]], reason: str = "") -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = [write_table(Path(folder, f"{name}.csv"), rows) for name, rows in tables.items()]
        outcome = load(paths, actor, {"reason": reason, "decimal": "point"}, preview=False)
    if not outcome.accepted:
        raise InvalidInput(Problem(**error) for error in outcome.report["errors"])
