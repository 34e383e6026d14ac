from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.core.models import Parameter

_SHIPPED = (
    ("currency", "BRL", "USD EUR GBP JPY CHF CAD AUD CNY MXN ARS CLP"),
    ("interest", "BRL", "PRE CDI SELIC"),
    ("inflation", "BRL", "IPCA IGPM"),
    ("share", "BRL", "PETR3 PETR4 VALE3 ITUB4 BBDC4 BBAS3 ABEV3 B3SA3"),
    ("index", "BRL", "IBOV"),
    ("commodity", "BRL", "BGI CCM ETH"),
    ("commodity", "USD", "ICF SJC WTI COPPER ALUMINIUM"),
    ("obligation", "BRL", "DEBENTURE CCB CRI CRA LOAN"),
)


class Underlying(Parameter):
    """What a contract may be on. Its figures are the fixings, or else the prices, of its code."""

    class Kind(models.TextChoices):
        CURRENCY = "currency", _("Currency")
        INTEREST = "interest", _("Interest")
        INFLATION = "inflation", _("Inflation")
        SHARE = "share", _("Share")
        INDEX = "index", _("Index")
        COMMODITY = "commodity", _("Commodity")
        OBLIGATION = "obligation", _("Reference obligation")

    key_fields = ("code",)
    shipped = tuple(
        {"code": code, "category": kind, "currency": currency}
        for kind, currency, codes in _SHIPPED
        for code in codes.split()
    )

    code = models.CharField(_("code"), max_length=60)
    category = models.CharField(_("category"), max_length=20, choices=Kind)
    currency = models.CharField(_("quoted in"), max_length=3, default="BRL")
    name = models.CharField(_("name"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("approved underlying")
        verbose_name_plural = _("approved underlyings")
