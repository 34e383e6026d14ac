"""What an effect makes of one account's lots. The database is not involved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from riskapp.clients.book import Lot, Lots
from riskapp.clients.ledger import Posting
from riskapp.clients.models import Account, Component, Memo, PositionKind
from riskapp.clients.portfolios import added, cash_moves
from riskapp.corporate.effects import Effect, NewSeries
from riskapp.corporate.models import Adjustment, EmptyForward
from riskapp.quant.corporate import PLACES, shares_after, times
from riskapp.quant.rounding import WIDE, round_half_up, truncate

Holding = Adjustment.Holding


def module_paid(lot: Lot) -> str:
    """What collateral earns is free cash, and no part of its module's result."""
    return "" if lot.kind == PositionKind.COLLATERAL else lot.module


class SeriesChange(NamedTuple):
    strike: Decimal
    new: NewSeries


@dataclass
class Adjusted:
    """`lines` and `empty_forwards` still lack their event."""

    effect: Effect
    posting: Posting
    lines: list[Adjustment] = field(default_factory=list)
    empty_forwards: list[EmptyForward] = field(default_factory=list)

    @classmethod
    def of(
        cls, effect: Effect, series: Mapping[str, SeriesChange], account: Account, held: Lots
    ) -> "Adjusted":
        found = cls(effect, Posting(account, memo=Memo.CORPORATE))
        for lot, quantity in held.items():
            if lot.ticker in series:
                found._option(lot, quantity, series[lot.ticker])
            elif lot.ticker in effect.tickers or (lot.ticker in effect.baskets and effect.cash(lot.ticker)):
                found.posting.move({lot: -quantity})
                (found._forward if lot.kind == PositionKind.FORWARD else found._shares)(lot, quantity)
        return found

    def _note(self, holding: str, lot: Lot, quantity: Decimal, **values: Any) -> None:
        account = self.posting.account
        self.lines.append(
            Adjustment(account=account, holding=str(holding), ticker=lot.ticker, quantity=quantity, **values)
        )

    def _dividend(self, lot: Lot, quantity: Decimal) -> Decimal | None:
        """A short seller pays it. A forward's buyer receives it from its seller."""
        amount = truncate(WIDE.multiply(quantity, self.effect.cash(lot.ticker)), 2)
        if amount:
            self.posting.pay(amount, self.effect.terms["payment_date"], Component.DIVIDENDS, module_paid(lot))
        return amount or None

    def _shares(self, lot: Lot, quantity: Decimal) -> None:
        cash = self._dividend(lot, quantity)
        for ticker, factor in self.effect.shares(lot.ticker).items():
            new = shares_after(quantity, factor)
            self.posting.move({lot._replace(ticker=ticker): new})
            self._note(lot.kind, lot, quantity, new_ticker=ticker, new_quantity=new, cash=cash)

    def _option(self, lot: Lot, quantity: Decimal, change: SeriesChange) -> None:
        new = quantity if change.new.factor == 1 else truncate(times(quantity, change.new.factor), 0)
        self.posting.move({lot: new - quantity})
        strikes = {"strike": change.strike, "new_strike": change.new.strike}
        self._note(
            Holding.OPTION, lot, quantity, new_ticker=change.new.underlying, new_quantity=new, **strikes
        )

    def _forward(self, lot: Lot, quantity: Decimal) -> None:
        volume, cash = (
            round_half_up(WIDE.multiply(quantity, lot.price or 0), 2),
            self._dividend(lot, quantity),
        )
        parts = zip(
            self.effect.shares(lot.ticker).items(), self.effect.volumes(lot.ticker, volume), strict=True
        )
        for (ticker, factor), part in parts:
            exact = shares_after(quantity, factor)
            whole = exact if factor == 1 else truncate(exact, 0)
            if (whole, part) == (quantity, volume):
                self.posting.move({lot._replace(ticker=ticker): whole})
            elif whole:
                price = round_half_up(WIDE.divide(part, whole), PLACES)
                self.posting.move({lot._replace(ticker=ticker, price=price): whole})
            else:
                self._leave_empty(lot, ticker, part)
            values = {"new_ticker": ticker, "volume": volume, "new_volume": part, "cash": cash}
            self._note(Holding.FORWARD, lot, quantity, new_quantity=whole, **values)
            if fraction := exact - whole:
                self.posting.move({Lot(ticker, module=lot.module): fraction})
                self._note(Holding.DELIVERY, lot, quantity, new_ticker=ticker, new_quantity=fraction)

    def _leave_empty(self, lot: Lot, ticker: str, volume: Decimal) -> None:
        if lot.maturity:
            self.posting.pay(-volume, lot.maturity, module=lot.module)
        else:
            self.posting.cash = added(self.posting.cash, cash_moves(Component.PROJECTED, -volume, lot.module))
        self.empty_forwards.append(
            EmptyForward(account=self.posting.account, ticker=ticker, volume=volume, maturity=lot.maturity)
        )
