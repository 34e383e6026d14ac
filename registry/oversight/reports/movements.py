"""The operations of one day, with the status that they had at its end."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.utils.translation import gettext_lazy as _

from registry.book import kinds, visibility
from registry.book.models import Operation, Payment, Status, Step
from registry.book.resources import asset_column
from registry.oversight.reports.dated import DATE, Report
from riskapp.core.listing import columns, filters


class _Term(columns.Column):
    def value(self, record: Any) -> Any:
        return record.terms.get(self.name)


class _Figure(columns.Price):
    def value(self, record: Any) -> Decimal | None:
        stated = record.terms.get("terms", {}) if record.kind == "register" else record.terms
        names = (self.name, "notional", "protected_amount") if self.name == "amount" else (self.name,)
        return next((Decimal(stated[name]) for name in names if stated.get(name) is not None), None)


class _Holder(_Term, columns.Document):
    pass


def _columns(*own: columns.Column) -> tuple[columns.Column, ...]:
    return (
        columns.Date("date", _("Business date"), on_screen=False),
        columns.Code("operation", _("Operation"), "code", link="operation"),
        columns.Choice("kind", _("Type"), choices=kinds.labels()),
        asset_column(),
        columns.Badge("status", _("Status"), "status_then", choices=Status.choices),
        *own,
        _Figure("quantity", _("Quantity"), sortable=False, on_screen=bool(own)),
        _Figure("price", _("Unit price"), sortable=False, on_screen=False),
        _Figure("amount", _("Amount"), sortable=False),
        columns.Money("paid", _("Payments")),
        columns.Code("requester", _("Requested by"), "requester_id"),
        columns.Code("delegate", _("Delegate"), "action__delegate", on_screen=False),
        columns.Moment("at", _("When"), "action__at"),
        columns.Nested("terms", "terms", on_screen=False, sortable=False),
    )


class _Movements(Report):
    product: str
    model, columns = Operation, _columns()
    note = _("The day's operations, with the status that each had at its end.")
    related, ordering = ("asset", "action"), ("pk",)
    filters = {
        **DATE,
        "asset": filters.ticker(_("Asset"), "asset__code"),
        "participant": filters.ticker(_("Participant"), "parties__participant"),
    }

    def rows_on(self, user: Any, day: date) -> QuerySet[Any]:
        steps = Step.objects.filter(operation=OuterRef("pk"), date__lte=day).order_by("-pk")
        paid = (
            Payment.objects.filter(operation=OuterRef("pk")).values("operation").annotate(total=Sum("amount"))
        )
        return (
            visibility.operations(user)
            .filter(date=day, asset__kind=self.product)
            .annotate(status_then=Subquery(steps.values("status")[:1]), paid=Subquery(paid.values("total")))
        )


class NdfMovements(_Movements):
    name, title, product = "ndf-movements", _("NDF movements"), "ndf"


class SwapMovements(_Movements):
    name, title, product = "swap-movements", _("Swap movements"), "swap"


class OptionMovements(_Movements):
    name, title, product = "option-movements", _("Flexible option movements"), "option"


class CdsMovements(_Movements):
    name, title, product = "cds-movements", _("CDS movements"), "cds"


class FundMovements(_Movements):
    name, title, product = "fund-movements", _("Fund movements"), "quota"
    columns = _columns(
        _Holder("holder", _("Holder"), sortable=False), _Term("pco", _("PCO code"), sortable=False)
    )
