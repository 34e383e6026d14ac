"""Who held what at the end of a day."""

from datetime import date
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.utils.translation import gettext_lazy as _

from registry.book import visibility
from registry.book.models import Entry
from registry.funds.models import QuotaValue
from registry.oversight import positions
from registry.oversight.reports.dated import DATE, Report
from riskapp.core.documents import bare
from riskapp.core.listing import columns, filters
from riskapp.core.listing.columns import Column


class _Holdings(Report):
    model = Entry
    ordering, tiebreak = ("code", "number"), "number"
    columns: tuple[Column, ...] = (
        columns.Date("date", _("Date"), "day", on_screen=False, sortable=False),
        columns.Code("asset", _("Asset"), "code", link="asset"),
        columns.Code("participant", _("Participant")),
        columns.Document("holder", _("Holder")),
        columns.Code("pco", _("PCO code")),
        columns.Code("account", _("Account"), "number", on_screen=False),
        columns.Price("available", _("Available")),
        columns.Price("blocked", _("Blocked")),
        columns.Price("pledged", _("Pledged")),
        columns.Price("quantity", _("Quantity"), "total"),
    )
    filters = {
        **DATE,
        "asset": filters.ticker(_("Asset"), "code"),
        "holder": filters.exact(_("Holder"), "holder", clean=bare),
        "participant": filters.ticker(_("Participant"), "participant"),
    }

    def _records(self, rows: QuerySet[Any], day: date) -> QuerySet[Any]:
        return rows.annotate(day=Value(day)).values_list(
            *(column.path for column in self.columns), named=True
        )


class ClosingPositions(_Holdings):
    name, title = "closing-positions", _("Closing positions")
    note = _("What your holders had at the end of the day. Import your own file to compare it with a close.")
    offers, importable = ("positions.confirm",), True
    pages = (
        ("comparisons", _("Comparisons"), "oversight.view_comparison"),
        ("position-differences", _("Differences"), "oversight.view_discrepancy"),
        ("confirmations", _("Confirmations"), "oversight.view_confirmation"),
    )

    def rows_on(self, user: Any, day: date) -> QuerySet[Any]:
        own = visibility.seen_by(user, Entry.objects.all(), "account__holder__participant")
        return self._records(positions.summed(own, day), day)


class FundPositions(_Holdings):
    name, title = "fund-positions", _("Fund positions")
    note = _("Each holder's quotas at the end of the day, with the last value known then.")
    columns = (
        *_Holdings.columns,
        columns.Document("fund", _("Fund's CNPJ"), on_screen=False),
        columns.Price("quota_value", _("Quota value"), sortable=False),
    )

    def rows_on(self, user: Any, day: date) -> QuerySet[Any]:
        known = QuotaValue.objects.filter(
            quota__asset__code=OuterRef("code"), date__lte=day, operation__date__lte=day
        )
        rows = positions.summed(visibility.holdings(user, Entry.objects.filter(asset__kind="quota")), day)
        return self._records(
            rows.annotate(quota_value=Subquery(known.order_by("-date", "-pk").values("value")[:1])), day
        )
