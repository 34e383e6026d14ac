from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Account
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField, MoneyField
from riskapp.core.json import Encoder
from riskapp.core.models import Action


class Debt(models.Model):
    """An unbroken run of closes with negative cash."""

    account = models.OneToOneField(Account, models.PROTECT, primary_key=True, related_name="debt")
    since = models.DateField()
    last_close = models.DateField()
    closes = models.PositiveIntegerField(default=0)
    band = MoneyField(null=True)  # of its last fine
    closes_in_band = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.account)


class MarginCall(models.Model):
    """What B3 holds in cash, and how much of it stands returned to the account overnight."""

    account = models.OneToOneField(Account, models.PROTECT, primary_key=True, related_name="margin_call")
    amount = MoneyField(default=0)
    covered = MoneyField(default=0)
    covered_on = models.DateField(null=True)

    class Meta:
        verbose_name = _("margin call")
        verbose_name_plural = _("margin calls")

    def __str__(self) -> str:
        return str(self.account)


class Charge(AppendOnly):
    class Kind(models.TextChoices):
        FINE = "fine", _("Debit fine")
        COVER = "cover", _("Margin cover")
        SURETY = "surety", _("Surety letter")
        BROKERAGE = "brokerage", _("Brokerage on a liquidation")

    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    date = models.DateField(db_index=True)
    kind = models.CharField(max_length=10, choices=Kind)
    base = MoneyField()  # the debt, the allocation or the volume
    fixed = MoneyField()
    percent = ExactField()
    amount = MoneyField()

    class Meta:
        verbose_name = _("charge")
        verbose_name_plural = _("charges")
        constraints = [models.UniqueConstraint(fields=["account", "date", "kind"], name="one_charge_a_day")]


class Exercise(AppendOnly):
    class Outcome(models.TextChoices):
        EXERCISED = "exercised", _("Exercised")
        ASSIGNED = "assigned", _("Assigned")
        LAPSED = "lapsed", _("Expired worthless")

    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    action = models.ForeignKey(Action, models.PROTECT, related_name="+", db_index=False)
    date = models.DateField(db_index=True)
    ticker = models.CharField(max_length=60)
    quantity = ExactField()
    strike = ExactField()
    spot = ExactField()
    spot_date = models.DateField(null=True)
    outcome = models.CharField(max_length=10, choices=Outcome)
    trades = models.JSONField(encoder=Encoder)
    amount = MoneyField()  # to receive

    class Meta:
        verbose_name = _("exercise")
        verbose_name_plural = _("exercises")


class DailyReport(AppendOnly):
    """What the close found that no later query could tell."""

    date = models.DateField(primary_key=True)
    figures = models.JSONField(encoder=Encoder)

    class Meta:
        verbose_name = _("daily risk report")
        verbose_name_plural = _("daily risk reports")
