from datetime import date

from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Account
from riskapp.core import close
from riskapp.core.models import Action
from riskapp.enforcement import brokerage, cover, debits, exercise, maturities, offers, reports, watch  # noqa: F401 - jobs
from riskapp.enforcement.models import Plan


@close.step(51, "proposals", _("Drop the plans that no one approved"))
def drop_proposals(action: Action, day: date) -> int:
    return Plan.objects.filter(status=Plan.Status.PROPOSED).update(
        status=Plan.Status.SUPERSEDED, decision=action
    )


close.step(49, "cover_reversal", _("Reverse earlier margin cover"))(cover.reverse_leftovers)
close.step(52, "futures_expiry", _("End the futures that expire"))(maturities.expire_futures)
close.step(56, "exercise", _("Exercise and assign listed options"))(exercise.expire_options)
close.step(58, "forwards", _("Deliver maturing forwards"))(maturities.deliver_forwards)
close.step(59, "brokerage", _("Charge the brokerage on liquidations"))(brokerage.charge)
close.step(64, "cover", _("Allocate margin cover and surety letters"))(cover.allocate)
close.step(66, "fines", _("Charge debit fines, and block debtors"))(debits.charge_fines)
close.step(85, "daily_report", _("Keep the daily risk report"))(reports.keep_daily)


close.needs("riskapp.enforcement", Account)
