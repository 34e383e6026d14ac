"""How listings, prices and staff's rows change a set of instruments. The database is not involved."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils.translation import gettext as _

from riskapp.core.errors import FieldRefusal
from riskapp.core.files.tables import Findings
from riskapp.core.inputs import Values
from riskapp.market.data import Listing, MarketData, Quote
from riskapp.market.inputs import InstrumentRow
from riskapp.market.models import Instrument, InstrumentType, PriceSource
from riskapp.market.models.instruments import LISTED_TYPES
from riskapp.quant.futures import parse_ticker

TERMS = tuple(
    name for name in InstrumentRow._declared_fields if name not in ("ticker", "price", "rate", "price_date")
)
_CASH_TICKER = re.compile(r"[A-Z][A-Z0-9]{3}(\d{1,2})B?")
_NEEDED_TERMS = {
    InstrumentType.CALL.value: ("underlying", "strike", "expiry"),
    InstrumentType.PUT.value: ("underlying", "strike", "expiry"),
    InstrumentType.FUND.value: ("fund_type",),
    InstrumentType.BASKET.value: ("basket_parent", "basket_child", "basket_ratio", "basket_lot"),
}


@cache
def _defaults() -> Values:
    return {field.attname: field.get_default() for field in Instrument._meta.concrete_fields}


def _blank(ticker: str, kind: str) -> Instrument:
    """By position, which Django builds several times faster."""
    values: Any = (_defaults() | {"ticker": ticker, "type": kind}).values()
    return Instrument(*values)


def guessed(ticker: str) -> Instrument:
    """An instrument known only by its ticker. Its first listing replaces the guess."""
    if maturity := parse_ticker(ticker):
        return Instrument(ticker=ticker, type=InstrumentType.FUTURE, root=maturity.root)
    if match := _CASH_TICKER.fullmatch(ticker):
        number = int(match[1])
        kind = "stock" if 3 <= number <= 8 else "bdr" if 31 <= number <= 39 else "other"
        return _blank(ticker, kind)
    return _blank(ticker, InstrumentType.UNKNOWN.value)


def check_unit_price(root: str, price: Decimal | None) -> None:
    """DI1 trades in rate, so a rate is easily typed where its price belongs."""
    if root == "DI1" and price is not None and not 1000 <= price <= 100_000:
        raise FieldRefusal(
            "invalid_input",
            "price",
            _("A DI1's price is its unit price, such as 88324.26, and not its rate."),
        )


def check_quote(ticker: str, price: Decimal | None, rate: Decimal | None) -> None:
    """For what people type. The exchange's own files are taken as they are."""
    maturity = parse_ticker(ticker)
    if maturity is None and price is None:
        raise FieldRefusal("invalid_input", "price", _("This instrument is quoted in price."))
    check_unit_price(maturity.root if maturity else "", price)
    if maturity and maturity.root == "DI1" and rate is not None and not 0 <= rate < 1000:
        raise FieldRefusal("invalid_input", "rate", _("A DI1's rate is in percent a year, from 0 to 1000."))


class Catalogue:
    def __init__(self, instruments: Iterable[Instrument] = (), newest_date: date | None = None) -> None:
        self.by_ticker = {instrument.ticker: instrument for instrument in instruments}
        self.newest_date = newest_date
        self.changed: dict[str, Instrument] = {}
        self.repriced: set[str] = set()
        self.own_quotes: list[Quote] = []  # for the history: those that came from no price file
        self.edits: list[tuple[Instrument, Values, Values]] = []  # staff's: the terms before and after

    def instrument(self, ticker: str) -> Instrument:
        if ticker not in self.by_ticker:
            self.by_ticker[ticker] = self.changed[ticker] = guessed(ticker)
        return self.by_ticker[ticker]

    def _set(self, instrument: Instrument, values: Values) -> bool:
        if values.items() <= vars(instrument).items():
            return False
        vars(instrument).update(values)
        self.changed[instrument.ticker] = instrument
        return True

    def take(self, data: MarketData, findings: Findings) -> None:
        """The exchange's files first, then staff's tables over them."""
        for ticker, listing in data.listings.items():
            self.take_listing(ticker, listing)
        for quote in data.latest.values():
            self.take_quote(quote)
        rows = [(table, index, row) for table in data.instrument_tables for index, row in enumerate(table)]
        for table, index, row in rows:
            try:
                is_in_time = data.is_in_time(table.name, row.get("price_date") or date.min)
                if self._undoes_an_event(row):
                    message = _(
                        "A corporate event adjusted this series, so its strike and underlying are kept."
                    )
                    findings.warnings.add(table.problem(index, "strike", message))
                    row |= {"strike": None, "underlying": None}
                self.take_row(row if is_in_time else row | {"price": None, "rate": None})
            except FieldRefusal as refusal:
                findings.errors.add(
                    *(table.problem(index, one.field, one.message) for one in refusal.problems)
                )
        self.link_options()
        for table, index, row in rows:
            if row.get("price") == 0:
                message = _("At a price of zero, a short position shows no debt and no risk.")
                findings.warnings.add(table.problem(index, "price", message))
            if row.get("underlying") and row["underlying"] not in self.by_ticker:
                message = _("%(ticker)s is not known yet, so this option cannot be priced.")
                findings.warnings.add(
                    table.problem(index, "underlying", message % {"ticker": row["underlying"]})
                )

    def _undoes_an_event(self, row: Values) -> bool:
        """A row of the same series, with no date or one before the ex date, that gives other terms."""
        known = self.by_ticker.get(row["ticker"])
        if not known or not known.adjusted_from or row.get("expiry") not in (None, known.expiry):
            return False
        differs = any(row.get(name) not in (None, getattr(known, name)) for name in ("strike", "underlying"))
        return differs and (row.get("price_date") or date.min) < known.adjusted_from

    def take_listing(self, ticker: str, listing: Listing) -> None:
        instrument = self.instrument(ticker)
        if listing.date >= (instrument.terms_from or date.min):
            # B3 reuses option tickers, and the new series may be on another share class.
            is_another = instrument.isin not in ("", listing.terms["isin"])
            if self._is_basket(instrument.underlying):  # no file ties a series to its basket
                is_another = instrument.expiry != listing.terms.get("expiry")
            relinked = {"underlying": ""} if is_another else {}
            self._set(instrument, {**listing.terms, **relinked, "root": "", "terms_from": listing.date})

    def _is_basket(self, ticker: str) -> bool:
        return ticker in self.by_ticker and self.by_ticker[ticker].type == InstrumentType.BASKET

    def adjust(self, ticker: str, ex_date: date, **values: Any) -> None:
        """For a corporate event. A file from before the ex date will not bring the old figures back."""
        instrument = self.instrument(ticker)
        before = {name: getattr(instrument, name) for name in values}
        if self._set(instrument, values):
            self.edits.append((instrument, before, values))
        if "price" in values:
            self.repriced.add(ticker)
        self._set(
            instrument,
            {
                name: max(getattr(instrument, name) or ex_date, ex_date)
                for name in ("terms_from", "prices_from", "adjusted_from")
            },
        )

    def take_quote(self, quote: Quote) -> None:
        """A price with no date holds until one arrives that is later than any now known."""
        instrument = self.instrument(quote.ticker)
        if quote.date and quote.date < (instrument.prices_from or date.min):
            return
        values = {
            "price": quote.price,
            "rate": quote.rate,
            "price_date": quote.date,
            "price_source": quote.source,
        }
        if self._set(instrument, values):
            self.repriced.add(quote.ticker)
            if quote.date is None:
                self.own_quotes.append(quote)
        self._set(instrument, {"prices_from": quote.date or self._day_after_newest})
        if quote.date:
            self.newest_date = max(quote.date, self.newest_date or date.min)

    @property
    def _day_after_newest(self) -> date | None:
        return self.newest_date + timedelta(1) if self.newest_date else None

    def take_row(self, row: Values) -> Instrument:
        instrument = self.instrument(row["ticker"])
        before = {name: getattr(instrument, name) for name in TERMS}
        after = before | {name: row[name] for name in TERMS if row.get(name) is not None}
        _check_terms(instrument.ticker, after)
        is_new_series = any(before[name] != after[name] for name in ("type", "underlying", "expiry"))
        if is_new_series and self._is_basket(after["underlying"]) and self.by_ticker[after["underlying"]].pk:
            raise FieldRefusal("basket", "underlying", _("No new series opens on a basket."))
        maturity = parse_ticker(instrument.ticker) if after["type"] == InstrumentType.FUTURE else None
        if self._set(instrument, after | {"root": maturity.root if maturity else ""}):
            self._set(instrument, {"terms_from": self._day_after_newest})
            self.edits.append((instrument, before, after))
        quote = Quote(
            instrument.ticker,
            row.get("price_date"),
            row.get("price"),
            PriceSource.TABLE.value,
            row.get("rate"),
        )
        is_known = (quote.price, quote.rate) in (
            (None, None),
            (instrument.price, None),
            (instrument.price, instrument.rate),
        )
        if not is_known or (quote.price is not None and quote.date not in (None, instrument.price_date)):
            check_quote(quote.ticker, quote.price, quote.rate)
            self.take_quote(quote)
            if quote.date:
                self.own_quotes.append(quote)
        return instrument

    def link_options(self) -> None:
        """By ISIN: a ticker's letters do not tell the share class."""
        listed = [one for one in self.by_ticker.values() if one.isin and one.type in LISTED_TYPES]
        listed.sort(key=lambda one: (one.terms_from or date.min, -len(one.ticker)))
        by_isin = {one.isin: one.ticker for one in listed}
        for option in self.by_ticker.values():
            if option.is_option and not option.underlying and option.isin in by_isin:
                self._set(option, {"underlying": by_isin[option.isin]})


def _check_terms(ticker: str, terms: Values) -> None:
    for name in _NEEDED_TERMS.get(terms["type"], ()):
        if not terms[name] and not (name == "underlying" and terms["isin"]):
            raise FieldRefusal("invalid_input", name, _("A value is required for this type of instrument."))
    if (
        terms["type"] == InstrumentType.BASKET
        and len({ticker, terms["basket_parent"], terms["basket_child"]}) < 3
    ):
        raise FieldRefusal(
            "invalid_input",
            "basket_child",
            _("The parents, the child and the basket must be different tickers."),
        )
    if terms["basket_parent"] and terms["type"] != InstrumentType.BASKET:
        message = _("This does not apply to the other terms given.")
        raise FieldRefusal("invalid_input", "basket_parent", message)
    if terms["underlying"] == ticker:
        raise FieldRefusal("invalid_input", "underlying", _("An option cannot be its own underlying."))
    if terms["type"] == InstrumentType.FUTURE and parse_ticker(ticker) is None:
        message = _("A future's ticker is its root, month letter and year, as in WINJ26.")
        raise FieldRefusal("invalid_input", "ticker", message)
