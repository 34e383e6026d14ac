from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.book.models import Asset, HolderAccount, Operation, Participant
from registry.funds.models.funds import Fund
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField, MoneyField


class Quota(models.Model):
    asset = models.OneToOneField(Asset, models.PROTECT, primary_key=True, related_name="quota")
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="quotas")
    share_class = models.CharField(max_length=200)
    subscription_days = models.PositiveIntegerField(null=True)
    subscription_day_type = models.CharField(max_length=10, blank=True)
    redemption_days = models.PositiveIntegerField(null=True)
    redemption_day_type = models.CharField(max_length=10, blank=True)
    settlement_days = models.PositiveIntegerField(null=True)
    settlement_day_type = models.CharField(max_length=10, blank=True)
    isin = models.CharField(max_length=12, blank=True)
    cvm_subclass = models.CharField(max_length=60, blank=True)
    description = models.TextField(blank=True)
    subscribed = ExactField(default=0)  # the sum of its finalized subscriptions
    amortized_on = models.DateField(null=True)  # in full

    class Meta:
        verbose_name = _("quota")
        verbose_name_plural = _("quotas")

    def get_absolute_url(self) -> str:
        return reverse("quota", args=[self.asset.code])


class Issue(AppendOnly):
    quota = models.ForeignKey(Quota, models.PROTECT, related_name="issues")
    number = models.PositiveIntegerField()
    series = models.PositiveIntegerField()
    limit = ExactField()
    price = ExactField()


class IssuanceAccount(AppendOnly):
    """Unless a new one is asked for, a distributor has one number for all the quotas of a fund."""

    quota = models.ForeignKey(Quota, models.PROTECT, related_name="issuance_accounts")
    distributor = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    number = models.CharField(max_length=10, db_index=True)


class QuotaValue(AppendOnly):
    """For one date, the last row counts."""

    quota = models.ForeignKey(Quota, models.PROTECT, related_name="values", db_index=False)
    date = models.DateField()
    value = ExactField()
    operation = models.ForeignKey(Operation, models.PROTECT, related_name="+")

    class Meta:
        verbose_name = _("quota value")
        verbose_name_plural = _("quota values")
        indexes = [models.Index(fields=["quota", "date"])]


class FundEvent(models.Model):
    class Kind(models.TextChoices):
        INCOME = "income", _("Income")
        AMORTIZATION = "amortization", _("Amortization")
        TOTAL_AMORTIZATION = "total_amortization", _("Total amortization")

    class Status(models.TextChoices):
        SCHEDULED = "scheduled", _("Scheduled")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")

    quota = models.ForeignKey(Quota, models.PROTECT, related_name="events")
    operation = models.OneToOneField(Operation, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    date = models.DateField()
    unit_value = ExactField()
    status = models.CharField(max_length=20, choices=Status, default=Status.SCHEDULED)

    class Meta:
        verbose_name = _("fund event")
        verbose_name_plural = _("fund events")


class Movement(AppendOnly):
    """What an operation adds to one account once finalized, dated as the distributor dated it."""

    operation = models.ForeignKey(Operation, models.PROTECT, related_name="movements")
    quota = models.ForeignKey(Quota, models.PROTECT, related_name="movements")
    account = models.ForeignKey(HolderAccount, models.PROTECT, related_name="+")
    date = models.DateField()
    quantity = ExactField()
    amount = MoneyField(null=True)

    class Meta:
        verbose_name = _("quota movement")
        verbose_name_plural = _("quota movements")
