from django.utils.translation import gettext_lazy as _

from registry.funds.operations import events
from registry.funds.reconciliation import schedule  # noqa: F401 - it registers its job and its step
from riskapp.core import close

close.step(25, "fund_events", _("Pay the funds' events"))(events.pay_due)
