"""The market's rounding rules."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal

import numpy as np

from riskapp.quant.arrays import Floats, Ints

# Python's default of 28 digits would round the product of two long inputs.
WIDE = Context(prec=80)


def round_half_up(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, WIDE)


def truncate(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_DOWN, WIDE)


def from_cents(cents: int | np.integer) -> Decimal:
    return Decimal(int(cents)).scaleb(-2)


def whole_cents(cents: Floats, gross_cents: Floats) -> Ints:
    """Round half away from zero, as decimal arithmetic would.

    A float sum can land a hair under an exact half. That error is a few units in the last
    place of the gross amount summed, so anything that close to a half is the half.
    """
    tolerance = np.minimum(gross_cents * 4 * np.finfo(np.float64).eps, 0.01)
    return (np.sign(cents) * np.floor(np.abs(cents) + 0.5 + tolerance)).astype(np.int64)
