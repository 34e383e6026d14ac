"""Risk fractions, all in percent."""

from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.core.db.fields import ExactField
from riskapp.core.models import Parameter
from riskapp.market.models import FundType


class Fraction(Parameter):
    key_fields = ("ticker",)

    ticker = models.CharField(_("ticker"), max_length=60, db_index=True)
    position = ExactField(_("position"), null=True)
    daytrade = ExactField(_("day trade"), null=True)
    volatility = ExactField(_("volatility"), null=True)
    per_contract = ExactField(_("minimum per contract"), null=True)
    eligible = models.BooleanField(_("eligible as collateral"), default=True)

    class Meta:
        verbose_name = _("risk fraction")
        verbose_name_plural = _("risk fractions")


class FundFraction(Parameter):
    key_fields = ("fund_type",)
    shipped = tuple(
        {"fund_type": fund_type, "base": Decimal(base), "per_day": Decimal(per_day)}
        for fund_type, base, per_day in (
            ("fixed_income", "1", "0.1"),
            ("multimarket", "0.39", "0.25"),
            ("equity", "0.78", "0.3"),
            ("currency", "2", "0.3"),
            ("club", "100", "0"),
            ("referenced", "1.5", "0"),
        )
    )

    fund_type = models.CharField(_("fund type"), max_length=20, choices=FundType)
    base = ExactField(_("fraction by type"))
    per_day = ExactField(_("fraction per day"))

    class Meta:
        verbose_name = _("fund fraction")
        verbose_name_plural = _("fund fractions")

    def __str__(self) -> str:
        return self.get_fund_type_display()


class CreditFraction(Parameter):
    key_fields = ("security", "rating")

    security = models.CharField(_("kind of security"), max_length=20)
    rating = models.CharField(_("rating"), max_length=20, blank=True)
    credit_fraction = ExactField(_("credit fraction"))

    class Meta:
        verbose_name = _("credit fraction")
        verbose_name_plural = _("credit fractions")


class DurationFraction(Parameter):
    key_fields = ("indexer", "up_to_days")

    indexer = models.CharField(_("indexer"), max_length=20)
    up_to_days = models.PositiveIntegerField(_("term up to (calendar days)"))
    duration_fraction = ExactField(_("duration fraction"))

    class Meta:
        verbose_name = _("duration fraction")
        verbose_name_plural = _("duration fractions")
