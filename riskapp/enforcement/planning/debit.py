"""Enquadramento por saldo devedor (XP 6.2 ii, Clear 6.2 ii)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import F

from riskapp.clients.book import Lot
from riskapp.clients.models import Policy, PositionKind
from riskapp.clients.portfolios import Portfolio, Trade
from riskapp.enforcement.models import Category, DebitPriority, Debt, EnforcementPolicy, Reservation, Why
from riskapp.enforcement.planning.draft import Draft, fewest
from riskapp.market.models import Instrument, InstrumentType

_FEDERAL = {"LFT", "LTN", "NTN-B", "NTN-C", "NTN-F", "NTNB", "NTNC", "NTNF", "TESOURO"}
_BANK = {"CDB", "RDB", "LC", "LCI", "LCA", "LF", "LIG", "DPGE"}
_INDEXERS = {"CDI": 0, "SELIC": 0, "PRE": 1, "IPCA": 2}
_FUNDS = (Category.FUND_D0, Category.FUND_D1, Category.FUND_D2, Category.FUND_D3)
_BY_TYPE = {"call": Category.OPTION, "put": Category.OPTION, "real_estate_fund": Category.REAL_ESTATE_FUND}


def category_of(instrument: Instrument) -> Category:
    """A bond's `quotation_days` says how it is sold: at once, or in Tesouro Direto's day."""
    days = instrument.quotation_days
    if instrument.type == InstrumentType.FUND:
        return _FUNDS[min(days or 0, 3)]
    if instrument.type != InstrumentType.FIXED_INCOME:
        return _BY_TYPE.get(instrument.type, Category.SHARE)
    if instrument.security in _FEDERAL:
        return (
            Category.TREASURY_DIRECT
            if days
            else Category.LFT
            if instrument.security == "LFT"
            else Category.TREASURY
        )
    if instrument.security in _BANK:
        return Category.BANK_LIQUID if days == 0 else Category.BANK_ILLIQUID
    return Category.PRIVATE_CREDIT


def _unpaid_bonds(draft: Draft) -> Sequence[tuple[Lot, Decimal, str]]:
    """Those of an offer that settled during this run of negative closes."""
    allotted = Reservation.objects.filter(
        account=draft.desk.account,
        settles_on__gte=F("account__debt__since"),
        settles_on__lte=F("account__debt__last_close"),
    )
    tickers = set(allotted.values_list("ticker", flat=True))
    return [
        (lot, quantity, Why.UNPAID_OFFER)
        for lot, quantity in draft.positions().items()
        if lot.ticker in tickers
        and quantity > 0
        and (terms := draft.desk.valuation.of(lot.ticker)).type == InstrumentType.FIXED_INCOME
        and terms.price > 0
    ]


def _saleable(draft: Draft) -> Sequence[tuple[Lot, Decimal, str]]:
    live, policy, found = draft.desk.live, draft.portfolio.policy, []
    for lot, quantity in draft.positions().items():
        instrument, terms = live.instrument(lot.ticker), draft.desk.valuation.of(lot.ticker)
        category = category_of(instrument)
        row = live.current.get(DebitPriority, policy, category.value)
        if row and quantity > 0 and terms.price > 0 and terms.trade(lot, quantity).is_paid_for:
            by_bond = [instrument.expiry or date.max, _INDEXERS.get(instrument.indexer, 3)]
            if policy == Policy.CLEAR:
                by_bond.reverse()
            days = draft.desk.settlement_days(lot.ticker, is_sale=True)
            rank = (
                row.rank,
                *by_bond,
                days,
                lot.kind == PositionKind.COLLATERAL,
                -quantity * terms.price,
                lot.ticker,
            )
            found.append((rank, (lot, quantity, category)))
    return [one for _rank, one in sorted(found, key=lambda pair: pair[0])]


def owed(portfolio: Portfolio) -> Decimal:
    """What is still to settle counts, either way."""
    return -(portfolio.balances.get("cash", Decimal(0)) + portfolio.unsettled)


def by_debit(draft: Draft) -> None:
    if draft.desk.account.cash >= 0:
        return
    debt = owed(draft.portfolio)
    for find in (_unpaid_bonds, _saleable):
        for lot, quantity, why in find(draft):
            if owed(draft.portfolio) > 0:
                _sell(draft, lot, quantity, why)
    conclude(draft, debt)


def conclude(draft: Draft, debt: Decimal) -> None:
    draft.debt = max(debt, Decimal(0))
    draft.cures, draft.days_left = owed(draft.portfolio) <= 0, _days_left(draft)


def _sell(draft: Draft, lot: Lot, quantity: Decimal, why: str) -> None:
    """Not if it would uncover a hedge beyond the account's equity."""

    def trades(lots: int) -> list[Trade]:
        return draft.closing({lot: draft.part(lot, quantity, lots)})

    chosen = trades(
        fewest(draft.lots_in(lot, quantity), lambda lots: owed(draft.portfolio.after(trades(lots))) <= 0)
    )
    if draft.does_no_harm(chosen):
        draft.take(chosen, why)


def _days_left(draft: Draft) -> int:
    """The money must be in by the last day, so the slowest sale sets the date."""
    account = draft.desk.account
    policy = draft.desk.live.current.one(EnforcementPolicy, account.policy)
    slowest = max(
        (draft.desk.settlement_days(line.trade.lot.ticker, is_sale=True) for line in draft.lines), default=0
    )
    last_day = (
        policy.debit_day
        if not policy.uses_windows
        else 1
        if account.client.is_related
        else policy.debit_day - slowest
    )
    closes = Debt.objects.filter(account=account).values_list("closes", flat=True).first() or 0
    return max(last_day - closes - 1, 0)
