from typing import Any

from django.utils.translation import gettext_lazy as _

from riskapp.core import inputs
from riskapp.core.dated.kinds import Kind
from riskapp.core.dated.registration import register_parameter
from riskapp.market.models import FutureSpec
from riskapp.market.models.futures import ExpiryRule


class FutureSpecRow(inputs.Input):
    root: Any = inputs.Ticker(_("Futures root"), max_length=10)
    since = inputs.Date(
        _("For sessions from"), optional=True, help_text=_("Only when a contract changes size.")
    )
    point_value = inputs.Number(
        _("Value of one point"), positive=True, aliases=["multiplier", "multiplicador"]
    )
    currency = inputs.Choice(_("Currency"), FutureSpec.Currency.choices, optional=True)
    tick = inputs.Number(_("Tick"), positive=True)
    expiry_rule = inputs.Choice(_("Expiry rule"), ExpiryRule.choices)
    quoted_in_rate = inputs.Flag(_("Quoted in rate"), optional=True)
    minimum_margin = inputs.Money(_("Minimum per contract"), optional=True, min_value=0)


FUTURE = register_parameter(Kind("future_spec", "future-specs", FutureSpec, FutureSpecRow))
