from datetime import date
from decimal import Decimal

from riskapp.market.baskets import parts_of, price_from
from riskapp.market.models import Instrument


def closing_price(
    instrument: Instrument, day: date, in_use: Decimal | None = None
) -> tuple[Decimal | None, date | None]:
    """The last price on or before a day, and its own date if it has one.

    A close that runs late ignores newer prices.
    """
    if instrument.parts:
        (parent, parent_on), (child, child_on) = (closing_price(one, day) for one in parts_of(instrument))
        return price_from(instrument, parent, child), min(filter(None, (parent_on, child_on)), default=None)
    if instrument.override_price is not None:
        return instrument.override_price, None
    if (instrument.price_date or day) <= day:
        return in_use or instrument.price, instrument.price_date
    found = instrument.prices.filter(date__lte=day).exclude(price=None).order_by("date", "pk").last()
    return (found.price, found.date) if found else (None, None)
