from riskapp.market.models.futures import FutureSpec
from riskapp.market.models.instruments import FundType, Instrument, InstrumentType, Price, PriceSource
from riskapp.market.models.rates import Curve, Fixing

__all__ = [
    "Curve",
    "Fixing",
    "FundType",
    "FutureSpec",
    "Instrument",
    "InstrumentType",
    "Price",
    "PriceSource",
]
