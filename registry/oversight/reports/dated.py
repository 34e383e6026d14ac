"""A report reads only what was recorded by its date, so a closed day's never changes."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from registry.oversight.access import VIEW_REPORTS
from riskapp.core import days
from riskapp.core.calendars import Calendars
from riskapp.core.errors import FieldRefusal
from riskapp.core.listing import filters
from riskapp.core.listing.resource import Resource
from riskapp.core.models import BusinessDay

DATE = {"date": filters.day(_("Business date"), method=lambda rows, name, value: rows)}


class Report(Resource):
    permission = VIEW_REPORTS
    empty = _("There is nothing to report on this date.")
    pages: Any = (("reports", _("All reports"), VIEW_REPORTS),)

    def rows_on(self, user: Any, day: date) -> QuerySet[Any]:
        raise NotImplementedError

    def matching(self, user: Any, query: Mapping[str, Any]) -> Any:
        rows = self.rows_on(user, self._day(query))
        return self.narrowed(rows.select_related(*self.related) if self.related else rows, query)

    def _day(self, query: Mapping[str, Any]) -> date:
        form, today = self.filterset(query, self.model._default_manager.none()).form, days.business_date()
        day: date = (form.is_valid() and form.cleaned_data["date"]) or today
        if day > today:
            raise FieldRefusal("in_the_future", "date", _("The date is in the future."))
        if (
            day < today
            and not BusinessDay.objects.filter(date=day).exists()
            and not (day.year > 2000 and Calendars.current().national.is_open(day))
        ):
            raise FieldRefusal("invalid_input", "date", _("This is not a business day."))
        return day
