from riskapp.orders.models.limits import LimitException, ProductRule, TradingLimit
from riskapp.orders.models.orders import OPEN, WORKING, Fill, Order, Reason, Side, Status, Step

__all__ = [
    "OPEN",
    "WORKING",
    "Fill",
    "LimitException",
    "Order",
    "ProductRule",
    "Reason",
    "Side",
    "Status",
    "Step",
    "TradingLimit",
]
