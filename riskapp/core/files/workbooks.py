"""XLSX and XLS sheets as numbered rows of cells."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

from defusedxml import DefusedXmlException
from django.utils.translation import gettext as _

from riskapp.core.errors import BadFile
from riskapp.core.files import limits
from riskapp.core.files.grids import Broken, Cell, Grid, Row
from riskapp.core.files.sources import Source
from riskapp.core.numbers import Number, format_number

_OLE_MAGIC = b"\xd0\xcf\x11\xe0"
Sheets = Iterator[tuple[str, Iterable[Row]]]


def is_workbook(source: Source) -> bool:
    """Any other zip has been unpacked by now."""
    return source.is_zip or source.head.startswith(_OLE_MAGIC)


def workbook_grids(source: Source) -> list[Grid]:
    content = source.content(limits.TABLE_BYTES)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            sheets = _filled(source.name, _xlsx(source.name, content) if source.is_zip else _xls(content))
    except BadFile:
        raise
    except Exception as error:  # both libraries raise all sorts on a damaged file
        if any(isinstance(one, DefusedXmlException) for one in (error, error.__cause__)):
            message = _("The workbook declares XML entities, which spreadsheets never do.")
        else:
            message = _("The workbook is damaged or protected by a password.")
        raise BadFile(source.name, message) from error
    if len(sheets) > 1:
        return [Grid(f"{source.name} [{title}]", title, iter(rows)) for title, rows in sheets.items()]
    return [Grid(source.name, source.stem, iter(next(iter(sheets.values()), [])))]


def _filled(file: str, sheets: Sheets) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    count = 0
    for title, rows in sheets:
        for number, cells in rows:
            if (count := count + len(cells)) > limits.WORKBOOK_CELLS:
                message = _("A workbook may have at most %(count)s cells. Save its tables as CSV.")
                raise BadFile(file, message % {"count": format_number(limits.WORKBOOK_CELLS)})
            if any(type(cell) is str and len(cell) > limits.CELL_CHARACTERS for cell in cells):
                raise limits.cell_too_long(file, number)
            if any(cells):
                found.setdefault(title, []).append((number, cells))
    return found


def _cell(value: Any, number_format: str | None) -> Cell:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        # A spreadsheet keeps 15 digits: the cell that shows 1.4 holds exactly that.
        number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
        is_percent, width = _style(number_format or "")
        if width and (digits := f"{number:f}").isdigit():
            return digits.zfill(width)  # account 007, as the sheet shows it and as its CSV would have it
        return Number(number.scaleb(2), True) if is_percent else Number(number)
    if isinstance(value, date | time):
        return value
    return "" if value is None else str(value)


@lru_cache(maxsize=256)
def _style(number_format: str) -> tuple[bool, int]:
    """Whether a format shows a percentage, and the width that it pads with zeros."""
    is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
    return is_percent, len(number_format) if re.fullmatch("0{2,30}", number_format) else 0


def _xlsx(file: str, content: bytes) -> Sheets:
    import openpyxl  # slow to import, and most runs read no workbook

    def visible(*, data_only: bool) -> dict[str, Any]:
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
        )
        sheets: dict[str, Any] = {
            sheet.title: sheet for sheet in book.worksheets if sheet.sheet_state == "visible"
        }
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some writers state them wrongly, which would drop rows
        return sheets

    results = visible(data_only=True)
    for title, sheet in visible(data_only=False).items():
        yield title, _xlsx_rows(file, sheet, results[title])


def _xlsx_rows(file: str, sheet: Any, results: Any) -> Iterator[Row]:
    result_rows = enumerate(results.iter_rows(), start=1)
    for number, whole in enumerate(sheet.iter_rows(), start=1):
        if number > limits.SHEET_ROWS:
            raise limits.too_many_rows(file, limits.SHEET_ROWS)
        if not whole:
            continue
        cells: Sequence[Any] = whole[: limits.COLUMNS]
        if any(cell.value is not None for cell in whole[limits.COLUMNS :]):
            raise limits.too_many_columns(file, number)
        if any(cell.data_type == "f" for cell in cells):
            values = next(row for at, row in result_rows if at == number)
            yield number, list(map(_xlsx_cell, cells, values))
        else:
            yield number, list(map(_xlsx_cell, cells))


def _xlsx_cell(cell: Any, result: Any = None) -> Cell:
    if cell.data_type == "f":
        # An empty text result is marked as text; a formula never calculated has no result at all.
        calculated = result.value is not None or result.data_type in ("s", "str")
        return _xlsx_cell(result) if calculated else Broken(str(cell.value))
    return Broken(cell.value or "#N/A") if cell.data_type == "e" else _cell(cell.value, cell.number_format)


def _xls(content: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment: datetime = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _cell(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)
        return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, None)

    for sheet in book.sheets():
        if sheet.visibility == 0:
            yield sheet.name, enumerate((list(map(convert, cells)) for cells in sheet.get_rows()), start=1)
