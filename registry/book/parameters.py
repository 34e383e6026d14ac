from django.utils.translation import gettext_lazy as _

from registry.book.models import Underlying
from riskapp.core import inputs
from riskapp.core.dated.kinds import Kind
from riskapp.core.dated.registration import register_parameter


class UnderlyingRow(inputs.Input):
    code = inputs.Ticker(
        _("Code"), aliases=["underlying"], help_text=_("The name of its fixings, or its ticker.")
    )
    category = inputs.Choice(_("Category"), Underlying.Kind.choices)
    currency = inputs.Ticker(_("Quoted in"), optional=True, max_length=3)
    name = inputs.Text(_("Name"), optional=True)


register_parameter(Kind("underlying", "underlyings", Underlying, UnderlyingRow, affects_margin=False))
