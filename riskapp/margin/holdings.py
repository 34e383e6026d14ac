"""The stored book as arrays."""

import operator
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from django.db.models import Case, F, FloatField, QuerySet, Value, When
from django.db.models.functions import Cast, Coalesce
from numpy.typing import NDArray

from riskapp.clients.models import Account, Component, ModuleBalance, Policy, Position
from riskapp.core.db import bulk
from riskapp.margin.models import Sessions
from riskapp.margin.outcomes import extras_of
from riskapp.margin.valuation.contracts import contracts_of, with_contracts
from riskapp.margin.valuation.parameters import Parameters
from riskapp.margin.valuation.terms import Valuation
from riskapp.margin.valuation.valuing import value
from riskapp.market import baskets
from riskapp.market.models import Instrument
from riskapp.market.state import Market
from riskapp.otc.models import OtcContract
from riskapp.quant import stress
from riskapp.quant.arrays import Floats, Ints

_NO_PRICE = -1.0


def read_array(
    rows: QuerySet[Any, Any], dtype: type, field: str, among: Collection[int] | None
) -> NDArray[Any]:
    """A `values_list` by column, for the given ids or for all."""
    queries = (
        [rows] if among is None else [rows.filter(**{f"{field}__in": ids}) for ids in bulk.batched(among)]
    )
    batches: list[NDArray[Any]] = [
        np.array(batch, dtype=dtype) for query in queries for batch in bulk.raw_rows(query)
    ]
    width = len(rows.query.selected or ())
    return np.concatenate([np.empty((0, width), dtype), *batches]).T


@dataclass(frozen=True)
class Holdings:
    account_ids: Ints  # ascending
    versions: Ints
    cash_cents: Ints
    instruments: list[Instrument]
    account: Ints  # by position, an index into `account_ids`
    instrument: Ints  # by position, an index into `instruments`
    quantity: Floats
    price: Floats
    module_accounts: Ints  # rows of id, then the four module balances
    module_lots: Floats  # rows of account, instrument, quantity, price, is swing, is collateral
    contracts: list[OtcContract]

    @classmethod
    def stored(cls, account_ids: Collection[int] | None = None) -> "Holdings":
        """Call inside `consistent_read`."""
        cash = reduce(operator.add, map(F, Component.values))
        accounts = read_array(Account.objects.values_list("pk", "version", cash), np.int64, "pk", account_ids)
        ids, versions, cents = accounts[:, np.argsort(accounts[0])]
        numbers = Cast("quantity", FloatField()), Coalesce(Cast("price", FloatField()), Value(_NO_PRICE))
        rows = Position.objects.values_list("account", "instrument", *numbers)
        account, instrument, quantity, price = read_array(rows, np.float64, "account", account_ids)
        held, index = np.unique(instrument.astype(np.int64), return_inverse=True)
        instruments = list(bulk.among(Instrument.objects.order_by("pk"), "pk", held.tolist()))
        own = (
            Account.objects.filter(policy=Policy.CLEAR)
            .order_by("pk")
            .values_list("pk", *ModuleBalance.values)
        )
        module_accounts = read_array(own, np.int64, "pk", account_ids)
        flags = (
            Case(When(then=1, **{field: value}), default=0)
            for field, value in (("module", "swing"), ("kind", "collateral"))
        )
        inside = Position.objects.exclude(module="").values_list("account", "instrument", *numbers, *flags)
        module_lots = read_array(inside, np.float64, "account", account_ids if module_accounts.size else ())
        return cls(
            ids,
            versions,
            cents,
            instruments,
            np.searchsorted(ids, account.astype(np.int64)),
            index,
            quantity,
            price,
            module_accounts[:, np.argsort(module_accounts[0])],
            module_lots,
            contracts_of(account_ids),
        )

    def valuation(
        self, market: Market, parameters: Parameters, sessions: Sessions, others: Iterable[Instrument] = ()
    ) -> Valuation:
        tickers = [one.ticker for one in (*self.instruments, *others)]
        return with_contracts(
            value(tickers, market, parameters, sessions), self.contracts, parameters, market
        )

    def book(self, valuation: Valuation) -> stress.Book:
        places = np.array([valuation.index[one.ticker] for one in self.instruments], np.int64)
        is_future = np.array([terms.type == "future" for terms in valuation.terms], dtype=bool)
        default_basis = valuation.instruments.price * is_future  # as in `outcomes.basis_of`

        def lots(instrument: Ints, quantity: Floats, price: Floats) -> tuple[Ints, Floats, Floats]:
            index = places[instrument]
            return index, quantity, np.where(price == _NO_PRICE, default_basis[index], price)

        modules = None
        if self.module_accounts.size:
            ids, balances = self.module_accounts[0], self.module_accounts[1:].T
            account, instrument, quantity, price, is_swing, is_collateral = self.module_lots
            modules = stress.ModuleBook(
                valuation.module_terms,
                np.searchsorted(self.account_ids, ids),
                balances[:, :2],
                balances[:, 2:],
                2 * np.searchsorted(ids, account) + is_swing.astype(np.int64),
                *lots(np.searchsorted([one.pk for one in self.instruments], instrument), quantity, price),
                is_collateral > 0,
            )
        return stress.Book(
            self.cash_cents,
            self.account,
            *lots(self.instrument, self.quantity, self.price),
            modules,
            extras_of(
                valuation,
                (
                    (int(np.searchsorted(self.account_ids, one.account_id)), one.account.code)
                    for one in self.contracts
                ),
            ),
        )


def instruments_affected(symbols: Iterable[str]) -> set[int]:
    """A ticker or root reaches its contracts and its options; an option reaches its siblings' volatility."""
    names = set(symbols)
    names.update(
        bulk.among(
            Instrument.objects.exclude(underlying="").values_list("underlying", flat=True),
            "ticker",
            list(names),
        )
    )
    names.update(basket.ticker for basket in baskets.of_parts(names))
    ids = Instrument.objects.values_list("pk", flat=True)
    return {pk for field in ("ticker", "root", "underlying") for pk in bulk.among(ids, field, names)}


def holders_of(instrument_ids: Collection[int]) -> set[int]:
    return set(bulk.among(Position.objects.values_list("account", flat=True), "instrument", instrument_ids))
