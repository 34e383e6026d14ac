"""The stored book as arrays."""

import operator
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from django.db.models import F, FloatField, QuerySet, Value
from django.db.models.functions import Cast, Coalesce
from numpy.typing import NDArray

from riskapp.clients.models import Account, Component, Position
from riskapp.core.db import bulk
from riskapp.margin.valuation.terms import Valuation
from riskapp.market.models import Instrument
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
        return cls(
            ids,
            versions,
            cents,
            instruments,
            np.searchsorted(ids, account.astype(np.int64)),
            index,
            quantity,
            price,
        )

    def book(self, valuation: Valuation) -> stress.Book:
        index = np.array([valuation.index[one.ticker] for one in self.instruments], np.int64)[self.instrument]
        is_future = np.array([terms.type == "future" for terms in valuation.terms], dtype=bool)
        default_basis = valuation.instruments.price * is_future  # as in `outcomes.basis_of`
        basis = np.where(self.price == _NO_PRICE, default_basis[index], self.price)
        return stress.Book(self.cash_cents, self.account, index, self.quantity, basis)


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
    ids = Instrument.objects.values_list("pk", flat=True)
    return {pk for field in ("ticker", "root", "underlying") for pk in bulk.among(ids, field, names)}


def holders_of(instrument_ids: Collection[int]) -> set[int]:
    return set(bulk.among(Position.objects.values_list("account", flat=True), "instrument", instrument_ids))
