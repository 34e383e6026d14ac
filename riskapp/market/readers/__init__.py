"""One reader for each publisher's file."""

from collections.abc import Callable, Iterable
from typing import Any

from riskapp.core.files.formats import Format
from riskapp.core.files.options import ReadOptions
from riskapp.core.files.recognition import Content, PublishedFile, noting_errors
from riskapp.core.files.tables import Findings
from riskapp.market.data import MarketData
from riskapp.market.readers import (
    central_bank,
    cotahist,
    plain_tables,
    price_report,
    settlements_page,
    swap_rates,
)

READERS: dict[Format, Callable[[Any, MarketData, ReadOptions, Findings], None]] = {
    cotahist.FORMAT: cotahist.read,
    price_report.FORMAT: price_report.read,
    settlements_page.FORMAT: settlements_page.read,
    swap_rates.FORMAT: swap_rates.read,
    central_bank.SERIES: central_bank.read_series,
    central_bank.SERIES_TABLE: central_bank.read_series_table,
    central_bank.PTAX: central_bank.read_ptax,
    plain_tables.PRICES: plain_tables.read_prices,
    plain_tables.FIXINGS: plain_tables.read_fixings,
    plain_tables.INSTRUMENTS: plain_tables.read_instruments,
}
FIXING_FORMATS = (central_bank.SERIES, central_bank.SERIES_TABLE, central_bank.PTAX, plain_tables.FIXINGS)


def read_into(
    data: MarketData, contents: Iterable[Content], options: ReadOptions, findings: Findings
) -> None:
    for content in contents:
        with noting_errors(findings):
            readable = content.source if isinstance(content, PublishedFile) else content
            READERS[content.format](readable, data, options, findings)
