"""The margin of a book of files, with no database."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from django.utils import timezone
from django.utils.translation import gettext as _

from riskapp.clients.book import ACCOUNTS, CLIENTS, POSITIONS, BookTables, Lots
from riskapp.clients.models import BALANCES, Policy
from riskapp.clients.portfolios import Portfolio, at_market, placed
from riskapp.core.dated.kinds import Kind, kinds
from riskapp.core.errors import BadFile, Problem
from riskapp.core.files.options import ReadOptions
from riskapp.core.files.recognition import Content
from riskapp.core.files.sources import files_in
from riskapp.core.files.tables import Findings, Table
from riskapp.core.imports.catalogue import all_formats
from riskapp.core.imports.loading import read_files
from riskapp.core.inputs import Values
from riskapp.core.models import Holiday, Parameter
from riskapp.margin import outcomes
from riskapp.margin.models import Sessions
from riskapp.margin.parameters import FRACTION, doubts
from riskapp.margin.valuation.parameters import Parameters
from riskapp.margin.valuation.terms import Valuation
from riskapp.margin.valuation.valuing import value
from riskapp.market import holidays
from riskapp.market.catalogue import Catalogue
from riskapp.market.data import MarketData
from riskapp.market.models import FutureSpec
from riskapp.market.readers import READERS, read_into
from riskapp.market.state import Market


@dataclass(frozen=True)
class FileBook:
    accounts: dict[str, Values]
    portfolios: dict[str, Portfolio]
    valuation: Valuation

    def results(self) -> list[Values]:
        """One for each account, in the order of the accounts table."""
        margins = outcomes.margins_of(self.valuation, list(self.portfolios.values()))
        found = outcomes.Outcomes.of(margins)
        return [
            {
                "account": row["account"],
                "name": row["name"],
                **found.figures(index),
                "missing": outcomes.missing_in(
                    self.portfolios[row["account"]], self.valuation, out_of_range=margins.out_of_range[index]
                ),
            }
            for index, row in enumerate(self.accounts.values())
        ]


def read_book(
    book: Path,
    market_files: Sequence[Path] = (),
    *,
    session: str = "position",
    rate: Decimal | None = None,
    options: ReadOptions | None = None,
    findings: Findings | None = None,
) -> FileBook:
    """Raises `InvalidInput` with every fault. `options.date` is the valuation date."""
    options, findings = options or ReadOptions(), findings or Findings()
    paths = dict.fromkeys(path for given in (book, *market_files) for path in files_in(given))
    contents = read_files(paths, all_formats(), options, findings)
    tables = [content for content in contents if isinstance(content, Table)]
    data, catalogue = MarketData(until=options.date or date.max), Catalogue()
    read_into(data, (content for content in contents if content.format in READERS), options, findings)
    catalogue.take(data, findings)
    for file, day in data.left_out.items():
        findings.warnings.add(
            Problem(_("Data of %(date)s is after the valuation date, and left out.") % {"date": day}, file)
        )
    _require_tables(book, contents, findings)
    own = BookTables([table for table in tables if table.format in (CLIENTS, ACCOUNTS, POSITIONS)], findings)
    lots = own.lots(catalogue)
    parameters = Parameters.shipped().changed_by(_parameters_in(tables, findings))
    findings.errors.raise_if_any()
    types = {ticker: instrument.type for ticker, instrument in catalogue.by_ticker.items()}
    for table in (one for one in tables if one.format is FRACTION.table):
        for doubt in doubts(list(table), types, {spec.root for spec in parameters.all(FutureSpec)}):
            findings.warnings.add(table.problem(*doubt))
    parameters.policy.rate = rate
    market = Market.of_files(catalogue, data, options.date or catalogue.newest_date or timezone.localdate())
    tickers = dict.fromkeys(lot.ticker for held in lots.values() for lot in held)
    portfolios = {code: _portfolio(row, lots.get(code, {}), catalogue) for code, row in own.accounts.items()}
    return FileBook(
        own.accounts, portfolios, value(tickers, market, parameters, Sessions.both(session), fall_back=False)
    )


def _portfolio(row: Values, lots: Lots, catalogue: Catalogue) -> Portfolio:
    policy, balances = (
        row.get("policy") or Policy.XP.value,
        {name: row[name] for name in BALANCES if row.get(name) is not None},
    )
    if policy == Policy.CLEAR:
        lots = placed(lots, policy, catalogue.by_ticker)
        balances = at_market(lots, catalogue.by_ticker) | balances
    return Portfolio(row["account"], policy, balances, lots)


def _require_tables(book: Path, contents: list[Content], findings: Findings) -> None:
    for format in (ACCOUNTS, POSITIONS):
        if all(content.format is not format for content in contents):
            findings.errors.raise_if_any()  # it is probably the file that could not be read
            raise BadFile(str(book), _("The book has no table of %(table)s.") % {"table": format.label})


def _parameters_in(tables: list[Table], findings: Findings) -> Iterator[Parameter]:
    by_format: dict[object, Kind] = {kind.table: kind for kind in kinds.values()}
    seen = set()
    for table in tables:
        if table.format is holidays.FORMAT:
            built_in = Parameters.shipped().calendars().national
            yield from (Holiday(date=day) for day in table.column("date") if built_in.is_open(day))
        elif kind := by_format.get(table.format):
            for index, version in enumerate(map(kind.build, table)):
                if (kind, version.key) in seen:
                    message = _("Another file of this import has the same row.")
                    findings.errors.add(table.problem(index, kind.model.key_fields[-1], message))
                seen.add((kind, version.key))
                yield version
