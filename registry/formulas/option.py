from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial

from registry.formulas.contract import BUYER, ZERO, Contract, Event, Line, Outcome, Payment, Premium, settled
from registry.formulas.market import Market, MissingFixing
from registry.formulas.quoted import Quoted
from riskapp.quant.rounding import truncate


@dataclass(frozen=True, kw_only=True)
class Option(Quoted):
    type: str
    style: str = "european"
    strike: Decimal
    unit_premium: Decimal
    premium_date: date
    quanto: Decimal | None = None
    trigger_in: Decimal | None = None
    trigger_out: Decimal | None = None
    trigger_direction: str = ""
    trigger_form: str = "daily"
    trigger_price: str = "close"
    rebate_type: str = "value"
    unit_rebate: Decimal = ZERO
    rebate_settlement: str = "at_hit"
    buyer_commission: Decimal | None = None
    seller_commission: Decimal | None = None

    def premiums_owed(self, contract: Contract) -> Iterable[Premium]:
        amount = truncate(self.notional * self.unit_premium, 2)
        return [Premium(self.premium_date, amount, BUYER)] if amount and not contract.paid else []

    def premium_working(self) -> tuple[Line, ...]:
        return Line("base", self.notional), Line("unit_premium", self.unit_premium)

    def is_active(self, contract: Contract) -> bool:
        return self.trigger_in is None or contract.knocked_in is not None

    def events(self, contract: Contract, market: Market, through: date) -> Iterator[Event]:
        last_day = market.national.following(self.maturity)
        if contract.rebate_owed_on:
            paid = replace(contract, rebate_owed_on=ZERO)
            yield Event(
                last_day, "rebate", lambda: Outcome(paid, self._rebate(contract.rebate_owed_on, last_day))
            )
        if not contract.closed_by:
            if barrier := self._next_barrier(contract, market, min(through, last_day)):
                yield barrier
            yield Event(last_day, "maturity", partial(self._mature, contract, market, last_day))

    def _next_barrier(self, contract: Contract, market: Market, through: date) -> Event | None:
        trigger, kind = (
            (self.trigger_out, "knock_out") if self.is_active(contract) else (self.trigger_in, "knock_in")
        )
        if trigger is None:
            return None
        for day in self._watched_days(contract, market, through):
            try:
                is_hit = self._reaches(self.reading(market, day).value, trigger)
            except MissingFixing:
                is_hit = True  # the event reads the price again, and so waits for it
            if is_hit:
                return Event(day, kind, partial(self._knock, contract, market, day))
        return None

    def _watched_days(self, contract: Contract, market: Market, through: date) -> Iterator[date]:
        if self.trigger_form == "at_maturity":
            days: Iterable[date] = [market.national.following(self.maturity)]
        else:
            after_start = market.national.shift(self.start, 1)
            first = max(filter(None, (after_start, contract.watched_from, contract.knocked_in)))
            days = self.trading_days(market).open_days(first, through)
        return (day for day in days if day <= through)

    def _reaches(self, spot: Decimal, trigger: Decimal) -> bool:
        """The manual asks a lone upward barrier to be passed, and any other only to be touched."""
        if self.trigger_direction == "down":
            return spot <= trigger
        return spot >= trigger if self.trigger_in and self.trigger_out else spot > trigger

    def _knock(self, contract: Contract, market: Market, day: date) -> Outcome:
        spot = self.reading(market, day)
        if not self.is_active(contract):
            return Outcome(replace(contract, knocked_in=day))
        if self.unit_rebate and self.rebate_settlement == "at_maturity":
            return Outcome(replace(contract.closed("knock_out"), rebate_owed_on=contract.remaining))
        hit = [
            Line("spot", spot.value, f"{self.symbol} {spot.day}"),
            Line("trigger_out", self.trigger_out or ZERO),
        ]
        return Outcome(contract.closed("knock_out"), self._rebate(contract.remaining, day, hit))

    def _rebate(self, amount: Decimal, day: date, hit: Iterable[Line] = ()) -> tuple[Payment, ...]:
        unit, note = self.unit_rebate, ""
        if self.rebate_type == "percent":
            unit, note = self.unit_premium * unit / 100, f"{self.unit_premium:f} × {unit:f}%"
        return settled(
            day,
            "rebate",
            amount * unit,
            "rebate",
            [*hit, Line("base", amount), Line("unit_rebate", unit, note)],
        )

    def _mature(self, contract: Contract, market: Market, day: date) -> Outcome:
        payments = self.exercise(contract, market, day) if self.is_active(contract) else ()
        return Outcome(contract.closed("exercise" if payments else "maturity"), payments)

    def exercise(self, contract: Contract, market: Market, day: date) -> tuple[Payment, ...]:
        """Nothing when out of the money."""
        result, lines = self._payoff(
            contract, market, *self.official_spot(market, day), self.fixing_day(market, day)
        )
        return settled(day, "exercise", result, self.type, lines)

    def _payoff(
        self, contract: Contract, market: Market, spot: Decimal, lines: list[Line], day: date
    ) -> tuple[Decimal, list[Line]]:
        result = contract.remaining * max(
            spot - self.strike if self.type == "call" else self.strike - spot, ZERO
        )
        conversion: list[Line] = []
        if result:
            result, conversion = (
                self.in_reais(result, self.quanto, "quanto")
                if self.quanto
                else self.converted(result, market, day)
            )
        return result, [Line("base", contract.remaining), *lines, Line("strike", self.strike), *conversion]

    def termination(self, day: date, amount: Decimal, unit_premium: Decimal) -> tuple[Payment, ...]:
        lines = [Line("base", amount), Line("unit_premium", unit_premium)]
        return settled(day, "termination", amount * unit_premium, "premium", lines)

    def value(self, contract: Contract, market: Market, day: date) -> tuple[Decimal, list[Line]]:
        if not self.is_active(contract):
            return ZERO, []
        reading = self.last_reading(market, day)
        spot = self.limited(reading.value, [Line("spot", reading.value, f"{self.symbol} {reading.day}")])
        return self._payoff(contract, market, *spot, reading.day)
