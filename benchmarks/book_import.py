"""The import of a book, against one a tenth of its size."""

import tempfile
from pathlib import Path

from benchmarks import book, harness, stored
from benchmarks.scaling import at_two_sizes


def write_book(count: int, folder: str) -> None:
    book.write(Path(folder), stored.start(count).client_tables())


def import_book(folder: str) -> tuple[float, int]:
    return harness.seconds(
        lambda: stored.import_files(sorted(Path(folder).iterdir()))
    ), harness.peak_megabytes()


def measure() -> None:
    def measures(environment: harness.Environment, count: int) -> list[tuple[float, int]]:
        with tempfile.TemporaryDirectory() as folder:
            harness.call(environment, "book_import:write_book", count, folder)
            return [harness.call(environment, "book_import:import_book", folder)]

    at_two_sizes(["Import of {} accounts"], measures)
