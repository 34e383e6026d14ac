from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from riskapp.core.listing import columns, filters
from riskapp.core.listing.columns import column_for
from riskapp.core.listing.resource import Resource
from riskapp.market.catalogue import TERMS
from riskapp.market.inputs import InstrumentRow
from riskapp.market.models import Curve, Fixing, Instrument, InstrumentType, Price, PriceSource

_FIELDS = InstrumentRow().fields
_ON_SCREEN = ("type", "name", "underlying", "strike", "expiry")


class Instruments(Resource):
    name, title, model, key = "instruments", _("Instruments"), Instrument, "ticker"
    empty = _("No instrument is known. Import a COTAHIST file, or add one.")
    ordering, importable = ("ticker",), True
    commands = ("instrument.set", "price.set")
    columns = (
        columns.Code("ticker", _("Ticker"), link="instrument"),
        *(
            column_for(
                name,
                _FIELDS[name],
                on_screen=name in _ON_SCREEN,
                link="instrument" if name == "underlying" else None,
            )
            for name in TERMS
        ),
        columns.Price("price", _("Price")),
        columns.Percent("rate", _("Rate"), on_screen=False),
        columns.Date("price_date", _("Price date")),
        columns.Choice("price_source", _("Source"), choices=PriceSource.choices, on_screen=False),
        columns.Moment("priced_at", _("Received"), on_screen=False),
        columns.Price("override_price", _("Price override")),
    )
    filters = {
        "q": filters.search(_("Ticker, name or ISIN"), "ticker", "name", "isin"),
        "type": filters.choice(_("Type"), "type", InstrumentType.choices),
        "underlying": filters.ticker(_("Underlying"), "underlying"),
        "overridden": filters.flag(_("Overridden"), Q(override_price__isnull=False)),
    }

    def clean_key(self, key: str) -> str:
        return key.upper()


class Prices(Resource):
    name, title, model = "prices", _("Prices"), Price
    empty = _("No price has been received. Import a market file, or set one.")
    note = _("Every price received, newest first. For one instrument and date, the last one counts.")
    related, importable = ("instrument", "action__user"), True
    commands = ("price.set", "price.override")
    columns = (
        columns.Code("ticker", _("Ticker"), "instrument__ticker", link="instrument"),
        columns.Date("date", _("Date")),
        columns.Price("price", _("Price")),
        columns.Percent("rate", _("Rate")),
        columns.Integer("trades", _("Trades")),
        columns.Money("volume", _("Volume")),
        columns.Choice("source", _("Source"), choices=PriceSource.choices),
        *columns.authorship()[:2],
    )
    filters = {
        "ticker": filters.ticker(_("Ticker"), "instrument__ticker"),
        **filters.period("date"),
        "source": filters.choice(_("Source"), "source", PriceSource.choices),
    }


class Fixings(Resource):
    name, title, model = "fixings", _("Fixings"), Fixing
    empty = _("No fixing is loaded. Import a Central Bank series or a PTAX file.")
    note = _("CDI and Selic in percent a day, inflation in percent a month, currencies in reais.")
    ordering, related, importable = ("-date", "index"), ("action__user",), True
    commands = ("fixing.set",)
    columns = (
        columns.Code("index", _("Index")),
        columns.Date("date", _("Date")),
        columns.Number("value", _("Value")),
        *columns.authorship()[:2],
    )
    filters = {"index": filters.ticker(_("Index"), "index"), **filters.period("date")}

    def rows(self, user: Any) -> QuerySet[Any]:
        return Fixing.standing()


class Curves(Resource):
    name, title, model = "curves", _("Curves"), Curve
    empty = _("No curve is loaded. Import a TaxaSwap file.")
    ordering, related, importable = ("-date", "index"), ("action__user",), True
    columns = (
        columns.Code("index", _("Curve"), link=lambda curve: reverse("curve", args=[curve.pk])),
        columns.Date("date", _("Date")),
        *columns.authorship()[:2],
        columns.Nested("vertices", "vertices", on_screen=False, sortable=False),
    )
    filters = {"index": filters.ticker(_("Curve"), "index"), **filters.period("date")}

    def rows(self, user: Any) -> QuerySet[Any]:
        return Curve.standing()


INSTRUMENTS, PRICES, FIXINGS, CURVES = Instruments(), Prices(), Fixings(), Curves()
