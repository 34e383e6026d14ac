from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from registry.book.inputs import require_holder_or_pco
from riskapp.core import inputs
from riskapp.core.inputs import Values


class OwnPosition(inputs.Input):
    asset = inputs.Ticker(_("Asset"), aliases=["código do ativo"])
    holder = inputs.Document(_("Holder"), optional=True, aliases=["cpf/cnpj", "cpf", "cnpj"])
    pco = inputs.Code(_("PCO code"), optional=True)
    quantity = inputs.Number(
        _("Quantity"), min_value=Decimal(0), aliases=["saldo"], help_text=_("As your own books have it.")
    )

    def validate(self, attrs: Values) -> Values:
        require_holder_or_pco(attrs)
        return attrs


class DatedPosition(OwnPosition):
    date = inputs.Date(_("Date"), aliases=["data da posição"])


class OnClose(inputs.Input):
    date = inputs.Date(_("Date"), optional=True, help_text=_("Empty means the last close."))
