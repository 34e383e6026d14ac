from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Account
from riskapp.core.db.fields import ExactField, MoneyField
from riskapp.core.json import Encoder
from riskapp.core.models import Parameter


class Product(models.TextChoices):
    CDI_SWAP = "cdi_swap", _("Fixed × CDI swap")
    CURRENCY_SWAP = "currency_swap", _("Currency swap")
    NDF = "ndf", _("NDF")
    OPTION = "option", _("Flexible option")
    OTHER = "other", _("Contract with no model")


class OtcContract(models.Model):
    """One side of a live contract. `terms` is written for the buyer; see `terms.py`."""

    class Side(models.TextChoices):
        BUYER = "buyer", _("Buyer")
        SELLER = "seller", _("Seller")

    account = models.ForeignKey(Account, models.PROTECT, related_name="contracts", db_index=False)
    code = models.CharField(max_length=60, db_index=True)
    is_registered_here = models.BooleanField(default=False)
    product = models.CharField(max_length=20, choices=Product)
    subject = models.CharField(max_length=60, blank=True)  # its currency or ticker
    side = models.CharField(max_length=10, choices=Side)
    notional = ExactField()
    maturity = models.DateField()
    terms = models.JSONField(encoder=Encoder, default=dict)
    value = MoneyField(null=True)  # staff's figures, which replace the model's
    required = MoneyField(null=True)

    class Meta:
        verbose_name = _("over-the-counter contract")
        verbose_name_plural = _("over-the-counter contracts")
        constraints = [models.UniqueConstraint(fields=["account", "code"], name="one_otc_contract")]

    def __str__(self) -> str:
        return self.code


class OtcRule(Parameter):
    key_fields = ("product",)

    product = models.CharField(_("product"), max_length=20, choices=Product)
    fraction = ExactField(_("fraction"))
    guarantee = MoneyField(_("minimum guarantee"), null=True)
    is_floor = models.BooleanField(_("the guarantee is a floor"), default=False)

    class Meta:
        verbose_name = _("over-the-counter fraction")
        verbose_name_plural = _("over-the-counter fractions")

    def __str__(self) -> str:
        return self.get_product_display()


class ForeignRate(Parameter):
    key_fields = ("currency",)

    currency = models.CharField(_("currency"), max_length=60)
    coupon = ExactField(_("coupon"))

    class Meta:
        verbose_name = _("currency coupon")
        verbose_name_plural = _("currency coupons")
