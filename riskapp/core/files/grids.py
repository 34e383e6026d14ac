"""CSV files and workbook sheets as numbered rows of cells."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from riskapp.core.errors import BadFile
from riskapp.core.files.decoding import read_text
from riskapp.core.files.sources import Source
from riskapp.core.numbers import Number

HEADER_SEARCH_ROWS = 50
_DELIMITERS = ";,\t|"
_OLE_MAGIC = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Broken:
    """A workbook cell that holds an error, or a formula that was never calculated."""

    text: str


Cell = str | Number | date | time | Broken
Row = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Grid:
    name: str  # the file, and the sheet where there are several
    title: str  # what its author called it
    rows: Iterator[Row]
    delimiter: str | None = None


def grids_in(
    source: Source, encoding: str | None, header_score: Callable[[Sequence[Cell]], int]
) -> list[Grid]:
    """`header_score` says how much a row looks like a header, which is how the delimiter is chosen."""
    if not source.is_zip and not source.head.startswith(_OLE_MAGIC):
        return [_csv_grid(source, encoding, header_score)]
    with source.open() as stream:
        content = stream.read()
    try:
        sheets = _xlsx_sheets(content) if source.is_zip else _xls_sheets(content)
    except Exception as error:  # both libraries raise all sorts on a damaged file
        raise BadFile(source.name, _("The workbook is damaged or protected by a password.")) from error
    sheets = {title: rows for title, rows in sheets.items() if any(any(cells) for _number, cells in rows)}
    if len(sheets) > 1:
        return [Grid(f"{source.name} [{title}]", title, iter(rows)) for title, rows in sheets.items()]
    return [Grid(source.name, source.stem, iter(next(iter(sheets.values()), [])))]


def _csv_grid(source: Source, encoding: str | None, header_score: Callable[[Sequence[Cell]], int]) -> Grid:
    text = read_text(source, encoding)

    def score(delimiter: str) -> int:
        lines = islice(io.StringIO(text[:50_000], newline=None), HEADER_SEARCH_ROWS)
        return max((header_score(next(csv.reader([line], delimiter=delimiter))) for line in lines), default=0)

    delimiter = max(_DELIMITERS, key=score)
    return Grid(source.name, source.stem, _csv_rows(source.name, text, delimiter), delimiter)


def _csv_rows(name: str, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, cells
    except csv.Error:
        raise BadFile(name, _("A quotation mark is misplaced or never closed."), number + 1) from None


def _cell(value: Any, number_format: str | None) -> Cell:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        # A spreadsheet keeps 15 digits: the cell that shows 1.4 holds exactly that.
        number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
        is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")
        return Number(number.scaleb(2), True) if is_percent else Number(number)
    if isinstance(value, date | time):
        return value
    return "" if value is None else str(value)


def _xlsx_sheets(content: bytes) -> dict[str, list[Row]]:
    import openpyxl  # slow to import, and most runs read no workbook

    def visible(*, data_only: bool) -> dict[str, Any]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        sheets: dict[str, Any] = {
            sheet.title: sheet for sheet in book.worksheets if sheet.sheet_state == "visible"
        }
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some writers state them wrongly, which would drop rows
        return sheets

    def convert(cell: Any, result: Any = None) -> Cell:
        if cell.data_type == "f":
            # An empty text result is marked as text; a formula never calculated has no result at all.
            calculated = result.value is not None or result.data_type in ("s", "str")
            return convert(result) if calculated else Broken(str(cell.value))
        return Broken(cell.value) if cell.data_type == "e" else _cell(cell.value, cell.number_format)

    found: dict[str, list[Row]] = {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        results = visible(data_only=True)
        for title, sheet in visible(data_only=False).items():
            rows = found[title] = []
            result_rows = enumerate(results[title].iter_rows(), start=1)
            for number, cells in enumerate(sheet.iter_rows(), start=1):
                if any(cell.data_type == "f" for cell in cells):
                    values = next(row for at, row in result_rows if at == number)
                    rows.append((number, list(map(convert, cells, values))))
                else:
                    rows.append((number, list(map(convert, cells))))
    return found


def _xls_sheets(content: bytes) -> dict[str, list[Row]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment: datetime = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _cell(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)
        return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, None)

    return {
        sheet.name: [(number, list(map(convert, cells))) for number, cells in enumerate(sheet.get_rows(), 1)]
        for sheet in book.sheets()
        if sheet.visibility == 0
    }
