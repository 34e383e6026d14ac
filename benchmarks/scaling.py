"""The close, a report and an import, each against itself at a tenth of the size."""

import tempfile
from pathlib import Path
from typing import Any

from django.test import Client
from django.utils import timezone

from benchmarks import book, contracts, harness, stored
from registry.derivatives.models import Pricing
from riskapp.core import close, days
from riskapp.core.models import User

_TEMPLATES = 50


def register(count: int) -> None:
    harness.migrate()
    contracts.add_participants()
    stored.do("fixing.set", index="USD", date=min(days.current().date, timezone.localdate()), value="5.30")

    def register_some(numbers: range) -> None:
        for one in numbers:
            contracts.ask(
                "BETA",
                "operation.confirm",
                {"operation": contracts.ask("ALFA", "ndf.register", contracts.terms(one))["code"]},
            )

    register_some(range(10))  # which makes the holders
    before = contracts.every_row()
    register_some(range(10, 10 + _TEMPLATES))
    made = {
        model: rows
        for model, rows in contracts.added_since(before).items()
        if model._meta.app_label != "core"
    }
    contracts.copy(made, count // _TEMPLATES - 1)
    stored.refresh_statistics()


def close_the_day() -> tuple[float, int]:
    day = days.current().date
    elapsed = harness.seconds(lambda: close.close_through(day))
    assert Pricing.objects.filter(date=day, missing="").exists()
    return elapsed, harness.peak_megabytes()


def report(count: int) -> tuple[float, int]:
    client, lines = Client(headers={"host": "localhost"}), []
    client.force_login(User.objects.create(username="reader", is_superuser=True))

    def download() -> None:
        response: Any = client.get("/ndf-positions/?export=csv")
        lines.append(sum(chunk.count(b"\n") for chunk in response.streaming_content))

    elapsed = harness.seconds(download)
    assert lines[0] > count - _TEMPLATES, lines
    return elapsed, harness.peak_megabytes()


def write_book(count: int, folder: str) -> None:
    book.write(Path(folder), stored.start(count).client_tables())


def import_book(folder: str) -> tuple[float, int]:
    return harness.seconds(
        lambda: stored.import_files(sorted(Path(folder).iterdir()))
    ), harness.peak_megabytes()


def measure() -> None:
    large, found = harness.accounts() // 10, []
    for count in (large, large // 10):
        with harness.database() as environment:
            harness.call(environment, "scaling:register", count)
            own = [
                harness.call(environment, "scaling:close_the_day"),
                harness.call(environment, "scaling:report", count),
            ]
        with harness.database() as environment, tempfile.TemporaryDirectory() as folder:
            harness.call(environment, "scaling:write_book", count, folder)
            found.append([*own, harness.call(environment, "scaling:import_book", folder)])
    labels = (
        f"Day close, {large:,} contracts registered that day",
        f"Report of {large:,} contracts",
        f"Import of {large:,} accounts",
    )
    for label, (seconds, memory), (baseline, less_memory) in zip(labels, *found, strict=True):
        harness.row(
            label,
            seconds,
            baseline,
            within=12,
            note=f"Peak memory {memory:,} MB; {less_memory:,} MB at a tenth",
        )
