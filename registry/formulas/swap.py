from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial

from registry.formulas.contract import (
    BUYER,
    HUNDRED,
    ONE,
    SELLER,
    ZERO,
    Contract,
    Event,
    Line,
    Outcome,
    Payment,
    Premium,
    Terms,
    settled,
)
from registry.formulas.legs import Leg, Recurrence
from registry.formulas.market import Market
from riskapp.quant.rounding import truncate


@dataclass(frozen=True)
class Flow:
    date: date
    event: str  # interest, amortization or interest_and_amortization
    amortization_rate: Decimal | None = None
    buyer_rate: Decimal | None = None
    seller_rate: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class Swap(Terms):
    payment: str = "final"
    notional: Decimal
    buyer_curve: str
    buyer_percent: Decimal = HUNDRED
    buyer_rate: Decimal | None = None
    buyer_lag: int | None = None
    buyer_initial_quote: Decimal | None = None
    seller_curve: str
    seller_percent: Decimal = HUNDRED
    seller_rate: Decimal | None = None
    seller_lag: int | None = None
    seller_initial_quote: Decimal | None = None
    amortization_base: str = "original"
    flows: tuple[Flow, ...] = ()
    interest_every: int | None = None
    interest_unit: str = "month"
    interest_day_type: str = "calendar"
    interest_start: date | None = None
    interest_day: int | None = None
    amortization_every: int | None = None
    amortization_unit: str = "month"
    amortization_day_type: str = "calendar"
    amortization_start: date | None = None
    amortization_day: int | None = None
    forward_date: date | None = None
    forward_index: str = ""
    forward_percent: Decimal = HUNDRED
    forward_lag: int | None = None
    forward_initial_quote: Decimal | None = None
    regret_holder: str = ""
    regret_premium: Decimal | None = None
    regret_date: date | None = None  # the day that the feature was registered

    @property
    def base(self) -> Decimal:
        return self.notional

    @property
    def accrual_start(self) -> date:
        return self.forward_date or self.start

    def premiums_owed(self, contract: Contract) -> Iterable[Premium]:
        if self.regret_date and self.regret_premium:
            premium = Premium(self.regret_date, self.regret_premium, self.regret_holder)
            return [] if premium in contract.paid else [premium]
        return super().premiums_owed(contract)

    def schedule(self, market: Market) -> list[Flow]:
        """Every flow, on business days."""
        if self.payment != "constant_flow":
            moved = (replace(flow, date=market.national.following(flow.date)) for flow in self.flows)
            return sorted(moved, key=lambda flow: flow.date)
        amortizations = self._recurring("amortization", market)
        rate = truncate(HUNDRED / (len(amortizations) + 1), 6)  # maturity is the last of them
        flows = [Flow(day, "amortization", rate) for day in amortizations]
        flows += (Flow(day, "interest") for day in self._recurring("interest", market))
        return sorted(flows, key=lambda flow: flow.date)

    def _recurring(self, prefix: str, market: Market) -> list[date]:
        every, *others = (
            getattr(self, f"{prefix}_{part}") for part in ("every", "unit", "day_type", "start", "day")
        )
        return (
            Recurrence(every, *others).before(self.accrual_start, self.maturity, market.national)
            if every
            else []
        )

    def events(self, contract: Contract, market: Market, through: date) -> Iterator[Event]:
        if contract.closed_by:
            return
        if self.forward_date and contract.fixed is None:
            day = market.national.following(self.forward_date)
            yield Event(day, "forward_start", partial(self._correct_base, contract, market, day))
        flows = self.schedule(market)
        for flow in flows:  # all ahead of the interest, since on one date amortization comes first
            if flow.amortization_rate and flow.date > (contract.amortized_on or date.min):
                yield Event(flow.date, "amortization", partial(self._amortize, contract, market, flow))
        for flow in flows:
            if flow.event != "amortization" and flow.date > (contract.accrued_from or date.min):
                paid = replace(contract, accrued_from=flow.date)
                yield Event(
                    flow.date,
                    "interest",
                    partial(self._settle, contract, market, "interest", flow.date, paid),
                )
        day = market.national.following(self.maturity)
        yield Event(
            day,
            "maturity",
            partial(self._settle, contract, market, "maturity", day, contract.closed("maturity")),
        )

    def _correct_base(self, contract: Contract, market: Market, day: date) -> Outcome:
        leg = Leg(
            "forward",
            self.forward_index,
            self.forward_percent,
            ZERO,
            self.forward_lag,
            self.forward_initial_quote,
        )
        factor = leg.factor(market, self.start, day)[0] if self.forward_index else ONE
        original, remaining = (
            truncate(amount * factor, 2) for amount in (contract.original, contract.remaining)
        )
        return Outcome(replace(contract, fixed=factor, original=original, remaining=remaining))

    def _amortize(self, contract: Contract, market: Market, flow: Flow) -> Outcome:
        on = contract.original if self.amortization_base == "original" else contract.remaining
        amount = min(truncate(on * (flow.amortization_rate or ZERO) / 100, 2), contract.remaining)
        after = replace(contract, amortized_on=flow.date).reduced(
            amount, "maturity" if flow.date >= self.maturity else "amortization"
        )
        return self._settle(contract, market, "amortization", flow.date, after, amount)

    def _settle(
        self,
        contract: Contract,
        market: Market,
        kind: str,
        day: date,
        after: Contract,
        amount: Decimal | None = None,
    ) -> Outcome:
        base = contract.remaining if amount is None else amount
        buyer, seller, lines = self.factors(contract, market, day)
        return Outcome(
            after, settled(day, kind, base * (buyer - seller), "swap", [Line("base", base), *lines])
        )

    def period_start(self, contract: Contract, market: Market) -> date:
        return contract.accrued_from or (
            market.national.following(self.forward_date) if self.forward_date else self.start
        )

    def factors(self, contract: Contract, market: Market, day: date) -> tuple[Decimal, Decimal, list[Line]]:
        """The buyer's and the seller's, since the last interest date."""
        start = self.period_start(contract, market)
        if day <= start:
            return ONE, ONE, []
        (buyer, buyer_lines), (seller, seller_lines) = (
            self.leg(side, contract, market, day).factor(market, start, day) for side in (BUYER, SELLER)
        )
        return buyer, seller, buyer_lines + seller_lines

    def leg(self, side: str, contract: Contract, market: Market, day: date) -> Leg:
        curve, percent, rate, lag, quote = (
            getattr(self, f"{side}_{part}") for part in ("curve", "percent", "rate", "lag", "initial_quote")
        )
        if rate is None and self.flows:
            flows = self.schedule(market)
            rate = getattr(next((flow for flow in flows if flow.date >= day), flows[-1]), f"{side}_rate")
        return Leg(side, curve, percent, rate or ZERO, lag, None if contract.accrued_from else quote)

    def termination(self, day: date, amount: Decimal, buyer: Decimal, seller: Decimal) -> tuple[Payment, ...]:
        lines = [Line("base", amount), Line("buyer_factor", buyer), Line("seller_factor", seller)]
        return settled(day, "termination", amount * (buyer - seller), "swap", lines)

    def value(self, contract: Contract, market: Market, day: date) -> tuple[Decimal, list[Line]]:
        buyer, seller, lines = self.factors(contract, market, day)
        return contract.remaining * (buyer - seller), [Line("base", contract.remaining), *lines]
