"""The time, rate, volatility and price of listed options."""

import statistics
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

import numpy as np

from riskapp.core.inputs import Values
from riskapp.margin.models import Fraction
from riskapp.margin.valuation.assets import Assets, quoted_price, unpriced
from riskapp.margin.valuation.terms import ZERO, FractionSource, Missing, Terms, VolatilitySource
from riskapp.market.models import Instrument, InstrumentType
from riskapp.market.models.instruments import LISTED_TYPES
from riskapp.market.rates import RiskFree
from riskapp.quant import black_scholes
from riskapp.quant.arrays import Floats
from riskapp.quant.curves import Curve

MODEL_PRICE = "model"
_UNDERLYING_TYPES = (*LISTED_TYPES, InstrumentType.BASKET, InstrumentType.FUTURE)


class Options:
    def __init__(self, assets: Assets, underlyings: Mapping[str, Terms], risk_free: RiskFree | None) -> None:
        self.market, self.parameters, self.calendar = (
            assets.market,
            assets.parameters,
            assets.calendars.national,
        )
        self.underlyings = underlyings
        self.curve = Curve(risk_free.percent_by_days) if risk_free else None

    def terms(self, options: list[Instrument]) -> list[Terms]:
        faults = [(option, self._missing(option)) for option in options]
        priced = self._with_volatilities(
            self._timed([option for option, missing in faults if missing is None])
        )
        return [
            *(unpriced(option, missing) for option, missing in faults if missing),
            *self._with_prices(priced),
        ]

    def _missing(self, option: Instrument) -> Missing | None:
        underlying = self.underlyings.get(option.underlying)
        if not option.strike or option.expiry is None:
            return Missing.TERMS
        if underlying is None or underlying.type not in _UNDERLYING_TYPES:
            return Missing.UNDERLYING
        if underlying.missing:
            return Missing.UNDERLYING_PRICE
        if underlying.fraction_source == FractionSource.PER_CONTRACT:
            return Missing.ON_RATE
        return None if self.curve else Missing.RATE

    def _of_its_future(self, option: Instrument) -> Values:
        future = self.underlyings[option.underlying]
        if future.type != "future":
            return {}
        return {"is_on_future": True, "multiplier": future.multiplier, "ptax": future.ptax}

    def _timed(self, options: list[Instrument]) -> list[Terms]:
        if not options or self.curve is None:
            return []
        days = self.calendar.days_left(self.market.day, [option.expiry or date.min for option in options])
        return [
            Terms(
                option.ticker,
                str(option.type),
                underlying=option.underlying,
                strike=option.strike or ZERO,
                expiry=option.expiry,
                days=days_left,
                rate=rate * 100,
                **self._of_its_future(option),
                **({"price_source": MODEL_PRICE} if option.price_in_use is None else quoted_price(option)),
            )
            for option, days_left, rate in zip(
                options, days.tolist(), self.curve.rates(days).tolist(), strict=True
            )
        ]

    def _with_volatilities(self, options: list[Terms]) -> list[Terms]:
        found: dict[str, tuple[float, str]] = {}
        for option in options:
            asset = self.market.instruments[option.underlying]
            names = filter(None, (asset.basket_parent, asset.root, asset.ticker))  # the last one set wins
            for ticker, source in (*((name, "underlying") for name in names), (option.ticker, "series")):
                if (row := self.parameters.get(Fraction, ticker)) and row.volatility is not None:
                    found[option.ticker] = float(row.volatility), source
        implied = self._implied([option for option in options if option.ticker not in found])
        found |= {ticker: (value, VolatilitySource.IMPLIED.value) for ticker, value in implied.items()}
        medians = self._medians({option.underlying for option in options if option.ticker not in found})
        default = float(self.parameters.policy.default_volatility), VolatilitySource.DEFAULT.value
        for option in options:
            option.volatility, option.volatility_source = (
                found.get(option.ticker) or medians.get(option.underlying) or default
            )
        return options

    def _implied(self, options: list[Terms]) -> dict[str, float]:
        if not options:
            return {}
        years, premiums = _column(options, "days") / 252, _column(options, "price")
        solved = black_scholes.implied_volatility(*self._market_columns(options), years, premiums)
        return {
            one.ticker: value * 100 for one, value in zip(options, solved.tolist(), strict=True) if value > 0
        }

    def _medians(self, underlyings: set[str]) -> dict[str, tuple[float, str]]:
        """Over the series that traded on the last day that any did: older prices go with an older spot."""
        series = [
            one
            for one in self.market.series_on(underlyings)
            if one.price_in_use and self._missing(one) is None
        ]
        live = [option for option in self._timed(series) if option.days]
        last_day: dict[str, date] = defaultdict(lambda: date.min)
        for option in live:
            last_day[option.underlying] = max(last_day[option.underlying], option.price_date or date.min)
        implied = self._implied([one for one in live if one.price_date in (None, last_day[one.underlying])])
        by_underlying = defaultdict(list)
        for option in (one for one in live if one.ticker in implied):
            by_underlying[option.underlying].append(implied[option.ticker])
        return {
            name: (statistics.median(found), VolatilitySource.MEDIAN.value)
            for name, found in by_underlying.items()
        }

    def _with_prices(self, options: list[Terms]) -> list[Terms]:
        unquoted = [option for option in options if option.price_source == MODEL_PRICE]
        modelled = black_scholes.price(*self._market_columns(unquoted), _column(unquoted, "deviation"))
        for option, price in zip(unquoted, modelled.tolist(), strict=True):
            option.price = Decimal(f"{price:.15f}")
        return options

    def _market_columns(self, options: list[Terms]) -> tuple[Floats, Floats, Floats]:
        spots = _column([self.underlyings[option.underlying] for option in options], "spot")
        return (
            _column(options, "sign"),
            spots * _column(options, "spot_discount"),
            _column(options, "discounted_strike"),
        )


def _column(terms: list[Terms], name: str) -> Floats:
    return np.array([float(getattr(one, name)) for one in terms])
