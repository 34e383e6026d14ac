from collections.abc import Iterator

from django.db.models import Sum
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from riskapp.core import health, skipping
from riskapp.core.calendars import Calendars
from riskapp.margin.models import MarginRun, Tally
from riskapp.market.storing import newest_price_date


def _late_prices() -> str | None:
    newest, today = newest_price_date(), timezone.localdate()
    if newest and newest < Calendars.current().b3.shift(today, -1):
        return _("Prices are late: the newest is of %(date)s.") % {"date": localize(newest)}
    return None


def _last_whole_run() -> Iterator[tuple[str, float]]:
    if run := MarginRun.without_snapshots().filter(whole_book=True).first():
        yield from (("age", (timezone.now() - run.at).total_seconds()), ("duration", run.milliseconds / 1000))


def register() -> None:
    health.checks["prices_late"] = "margin.view_accountmargin", _late_prices
    health.checks["records_skipped"] = "margin.view_accountmargin", skipping.warning
    health.gauges["lastro_accounts"] = (
        "By margin status.",
        "status",
        lambda: Tally.objects.values_list("status").annotate(Sum("accounts")),
    )
    health.gauges["lastro_whole_run_seconds"] = "Of the last whole-book run.", "measure", _last_whole_run
