from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from riskapp.clients.models.people import Client
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import MoneyField
from riskapp.core.models import Action

ZERO = Decimal("0.00")


class Policy(models.TextChoices):
    XP = "XP", _("XP (portfolio)")


class Component(models.TextChoices):
    """The cash part of equity (XP 5.1 d). Each is signed as it counts: a debt is negative."""

    CASH = "cash", _("Cash balance")
    SETTLEMENTS = "settlements", _("Today's settlements")
    PROJECTED = "projected", _("Projected entries")
    FUTURES_ADJUSTMENTS = "futures_adjustments", _("Futures adjustments")
    PURCHASES = "purchases", _("Executed purchases")
    SALES = "sales", _("Executed sales")
    COLLATERAL_BMF = "collateral_bmf", _("Cash collateral, BM&F")
    COLLATERAL_BOVESPA = "collateral_bovespa", _("Cash collateral, Bovespa")
    DIVIDENDS = "dividends", _("Dividends receivable")
    FUND_REDEMPTIONS = "fund_redemptions", _("Pending fund redemptions")


def _balance(component: Component) -> MoneyField:
    return MoneyField(component.label, default=ZERO)


class Account(models.Model):
    """Its balances are the sums of its entries. `version` counts the postings."""

    code = models.CharField(_("account"), max_length=60, unique=True)
    client = models.ForeignKey(Client, models.PROTECT, related_name="accounts", verbose_name=_("client"))
    policy = models.CharField(_("policy"), max_length=20, choices=Policy, default=Policy.XP)
    version = models.PositiveIntegerField(_("version"), default=0)

    cash = _balance(Component.CASH)
    settlements = _balance(Component.SETTLEMENTS)
    projected = _balance(Component.PROJECTED)
    futures_adjustments = _balance(Component.FUTURES_ADJUSTMENTS)
    purchases = _balance(Component.PURCHASES)
    sales = _balance(Component.SALES)
    collateral_bmf = _balance(Component.COLLATERAL_BMF)
    collateral_bovespa = _balance(Component.COLLATERAL_BOVESPA)
    dividends = _balance(Component.DIVIDENDS)
    fund_redemptions = _balance(Component.FUND_REDEMPTIONS)

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("account", args=[self.code])

    @property
    def balances(self) -> dict[str, Decimal]:
        return {name: getattr(self, name) for name in Component.values}


class CashEntry(AppendOnly):
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="cash_entries", verbose_name=_("account")
    )
    version = models.PositiveIntegerField(_("version"))
    component = models.CharField(_("component"), max_length=30, choices=Component)
    amount = MoneyField(_("amount"))
    balance = MoneyField(_("balance after"))
    action = models.ForeignKey(Action, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("cash entry")
        verbose_name_plural = _("cash entries")
