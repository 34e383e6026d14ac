"""What the exercise of an option on a basket delivers (the circular's Annex II)."""

from datetime import date
from decimal import Decimal

from riskapp.enforcement.exercise import Delivery
from riskapp.market.baskets import parts_of
from riskapp.market.closing import closing_price
from riskapp.market.models import Instrument


def delivery(basket: Instrument, quantity: Decimal, strike: Decimal, day: date) -> Delivery:
    parent, child = (closing_price(one, day)[0] or Decimal(0) for one in parts_of(basket))
    found = basket.basket.exercise(quantity, strike, parent, child)
    trades = [
        (basket.basket_parent, quantity, found.parent_price),
        (basket.basket_child, found.child_quantity, found.child_price),
    ]
    return Delivery([one for one in trades if one[1]], found.fraction_cash)
