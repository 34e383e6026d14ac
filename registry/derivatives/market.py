from datetime import date
from decimal import Decimal

from registry.formulas.market import Market
from riskapp.core.calendars import Calendars
from riskapp.market.models import Fixing, Price


class StoredMarket(Market):
    """Fixings, or else closing prices, read a year at a time and kept for as long as this object."""

    def __init__(self) -> None:
        calendars = Calendars.current()
        self.national, self.b3 = calendars.national, calendars.b3
        self._years: dict[tuple[str, int], dict[date | None, Decimal | None]] = {}

    def find(self, index: str, day: date) -> Decimal | None:
        if (index, day.year) not in self._years:
            prices = Price.objects.filter(instrument__ticker=index, date__year=day.year, price__gt=0)
            fixings = Fixing.objects.filter(index=index, date__year=day.year)
            self._years[index, day.year] = dict(
                [
                    *prices.order_by("pk").values_list("date", "price"),
                    *fixings.order_by("pk").values_list("date", "value"),
                ]
            )
        return self._years[index, day.year].get(day)
