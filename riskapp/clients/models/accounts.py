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
    CLEAR = "Clear", _("Clear (modules)")


class Module(models.TextChoices):
    DAYTRADE = "daytrade", _("Day trade")
    SWING = "swing", _("Swing trade")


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


class ModuleBalance(models.TextChoices):
    """Kept in the cash ledger, but no part of equity: the components already count this money."""

    DAYTRADE_CASH = "daytrade_cash", _("Cash allocated to day trade")
    SWING_CASH = "swing_cash", _("Cash allocated to swing trade")
    DAYTRADE_TRADES = "daytrade_trades", _("Net of day-trade module trades")
    SWING_TRADES = "swing_trades", _("Net of swing module trades")


BALANCES = dict(Component.choices + ModuleBalance.choices)


class Memo(models.TextChoices):
    """What an entry is for."""

    ADJUSTMENT = "adjustment", _("Posting or import")
    TRADE = "trade", _("Trade")
    SETTLEMENT = "settlement", _("Settlement")
    FUTURES = "futures", _("Daily adjustment")
    MODULE = "module", _("Module allocation")
    EXERCISE = "exercise", _("Exercise")
    EXPIRY = "expiry", _("Expiry")
    FINE = "fine", _("Debit fine")
    MARGIN_CALL = "margin_call", _("B3's margin call")
    COVER = "cover", _("Margin cover")
    COVER_FEE = "cover_fee", _("Margin cover fee")
    BROKERAGE = "brokerage", _("Brokerage on a liquidation")
    OFFER = "offer", _("Allotment in an offer")
    COMPENSATION = "compensation", _("Compensation")
    CONTRACT = "contract", _("Over-the-counter payment")
    CORPORATE = "corporate", _("Corporate event")


def _balance(component: Component | ModuleBalance) -> MoneyField:
    return MoneyField(component.label, default=ZERO)


class Account(models.Model):
    """Its balances are the sums of its entries. `version` counts the postings."""

    code = models.CharField(_("account"), max_length=60, unique=True)
    client = models.ForeignKey(Client, models.PROTECT, related_name="accounts", verbose_name=_("client"))
    policy = models.CharField(_("policy"), max_length=20, choices=Policy, default=Policy.XP)
    version = models.PositiveIntegerField(_("version"), default=0)
    blocked = models.BooleanField(_("blocked"), default=False)  # whether a block stands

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
    daytrade_cash = _balance(ModuleBalance.DAYTRADE_CASH)
    swing_cash = _balance(ModuleBalance.SWING_CASH)
    daytrade_trades = _balance(ModuleBalance.DAYTRADE_TRADES)
    swing_trades = _balance(ModuleBalance.SWING_TRADES)

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        indexes = [models.Index(fields=["cash"], condition=models.Q(cash__lt=0), name="accounts_in_debit")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("account", args=[self.code])

    @property
    def balances(self) -> dict[str, Decimal]:
        return {name: getattr(self, name) for name in BALANCES}


class CashEntry(AppendOnly):
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="cash_entries", verbose_name=_("account")
    )
    version = models.PositiveIntegerField(_("version"))
    component = models.CharField(_("component"), max_length=30, choices=BALANCES)
    memo = models.CharField(max_length=20, choices=Memo)
    amount = MoneyField(_("amount"))
    balance = MoneyField(_("balance after"))
    action = models.ForeignKey(Action, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("cash entry")
        verbose_name_plural = _("cash entries")


class Due(models.Model):
    """Part of a component that the close of `date` turns into cash, and then deletes."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="dues")
    date = models.DateField(db_index=True)
    component = models.CharField(max_length=30, choices=Component)
    amount = MoneyField()

    class Meta:
        verbose_name = _("amount to settle")
        verbose_name_plural = _("amounts to settle")

    def __str__(self) -> str:
        return f"{self.account} · {self.date}"
