"""The Central Bank's time series (SGS) and PTAX files."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from riskapp.core import inputs
from riskapp.core.dates import DAY_FIRST, published_date
from riskapp.core.errors import BadFile, BadValue, Problem
from riskapp.core.files.decoding import head_text, read_json
from riskapp.core.files.formats import FileFormat, TableFormat
from riskapp.core.files.options import ReadOptions
from riskapp.core.files.sources import Source
from riskapp.core.files.tables import Findings, Table
from riskapp.core.numbers import plain, published_number
from riskapp.core.text import searchable
from riskapp.market import fixings
from riskapp.market.data import MarketData

_SERIES_START = re.compile(r'\s*\[\s*\{\s*"(data|valor)"', re.IGNORECASE)


class SeriesRow(inputs.Input):
    date = inputs.Date(gettext_lazy("Date"))
    value = inputs.Number(gettext_lazy("Value"))


class PtaxRow(inputs.Input):
    buying = inputs.Number(gettext_lazy("Buying rate"), optional=True, aliases=["cotacaoCompra"])
    selling = inputs.Number(gettext_lazy("Selling rate"), positive=True, aliases=["cotacaoVenda"])
    date = inputs.Date(gettext_lazy("Date"), aliases=["dataHoraCotacao"])
    bulletin = inputs.Text(gettext_lazy("Bulletin"), optional=True, aliases=["tipoBoletim"])


SERIES = FileFormat(
    "series", gettext_lazy("Central Bank series"), lambda source: bool(_SERIES_START.match(head_text(source)))
)
SERIES_TABLE = TableFormat(
    "series", gettext_lazy("Central Bank series"), SeriesRow, published=True, date_order=DAY_FIRST
)
PTAX = TableFormat(
    "ptax", gettext_lazy("PTAX"), PtaxRow, published=True, decimal_mark=",", date_order=DAY_FIRST
)


def read_series(source: Source, data: MarketData, options: ReadOptions, findings: Findings) -> None:
    index = _series_name(source.name, options)
    entries = read_json(source, options.encoding)
    rows = []
    for number, entry in enumerate(entries, start=1):
        try:
            rows.append((number, index, *_series_entry(entry)))
        except BadValue as error:
            findings.errors.add(Problem(str(error), source.name, number))
    add_fixings(source.name, "valor", rows, data, findings)


def _series_entry(entry: Any) -> tuple[date, Decimal]:
    fields = {name.lower(): value for name, value in entry.items()} if isinstance(entry, dict) else {}
    if fields.get("data") is None or fields.get("valor") is None:
        raise BadValue(_("Each entry needs “data” and “valor”."))
    text = str(fields["valor"])
    return published_date(str(fields["data"])), published_number(text, "." if "." in text else ",")


def read_series_table(table: Table, data: MarketData, options: ReadOptions, findings: Findings) -> None:
    index = _series_name(table.name, options)
    rows = zip(
        table.row_numbers, [index] * len(table), table.column("date"), table.column("value"), strict=True
    )
    add_fixings(table.name, table.headers["value"], rows, data, findings)


def _series_name(file: str, options: ReadOptions) -> str:
    """The content does not name the series, so the file's name or an option must."""
    if options.series:
        return fixings.index_name(options.series)
    name = searchable(file.rpartition("/")[2])
    numbers = re.findall(r"sgs[-_. ]?(\d+)", name)
    words = re.findall(r"(?<![a-z])(cdi|selic|ipca|igp-?m|usd|ptax|dolar)(?![a-z])", name)
    found = {fixings.SGS_SERIES[number] for number in numbers if number in fixings.SGS_SERIES}
    if len(found := found or set(map(fixings.index_name, words))) != 1:
        message = _(
            "Which series is this? Put it in the file's name, as in sgs12 or cdi, or give it (--series)."
        )
        raise BadFile(file, message)
    return found.pop()


def read_ptax(table: Table, data: MarketData, options: ReadOptions, findings: Findings) -> None:
    # Only the endpoint for other currencies has bulletins, and it does not say which currency.
    if "bulletin" in table.columns and not options.series:
        raise BadFile(table.name, _("Which currency is this? Give it as the series (--series)."))
    index = fixings.index_name(options.series or "USD") if "bulletin" in table.columns else "USD"
    rows = (
        (number, index, row["date"], row["selling"])
        for number, row in zip(table.row_numbers, table, strict=True)
        if searchable(row.get("bulletin") or "fechamento").startswith("fechamento")
    )
    add_fixings(table.name, table.headers["selling"], rows, data, findings)


def add_fixings(
    file: str,
    column: str,
    rows: Iterable[tuple[int, str, date, Decimal]],
    data: MarketData,
    findings: Findings,
) -> None:
    for number, index, day, value in rows:
        try:
            fixings.check_value(index, day, value)
            if day <= data.until and (earlier := data.fixings.setdefault((index, day), value)) != value:
                message = _("%(name)s on %(date)s is also given as %(other)s.")
                raise BadValue(message % {"name": index, "date": day, "other": plain(earlier)})
        except BadValue as error:
            findings.errors.add(Problem(str(error), file, number, column))
