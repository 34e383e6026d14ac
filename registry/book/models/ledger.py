from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.book.models.operations import Asset, Operation
from registry.book.models.people import HolderAccount
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField, MoneyField
from riskapp.core.json import Encoder


class Wallet(models.TextChoices):
    AVAILABLE = "available", _("Available")
    BLOCKED = "blocked", _("Blocked")
    PLEDGED = "pledged", _("Pledged")
    MEMO = "memo", _("Outside the wallets")  # the position in an asset with no balance control (5.1)
    ISSUED = "issued", _("Issued")  # the asset's own side, with no account: minus all that is held


class Holding(models.Model):
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    account = models.ForeignKey(HolderAccount, models.PROTECT, null=True, related_name="+")
    wallet = models.CharField(_("wallet"), max_length=10, choices=Wallet)
    quantity = ExactField(_("quantity"))

    class Meta:
        abstract = True


class Entry(Holding, AppendOnly):
    """An operation's entries add up to zero."""

    operation = models.ForeignKey(Operation, models.PROTECT, related_name="entries")
    date = models.DateField(_("business date"))

    class Meta:
        verbose_name = _("wallet entry")
        verbose_name_plural = _("wallet entries")


class Balance(Holding):
    """The sum of the entries of one holder's wallet. A sum of zero has no row."""

    class Meta:
        verbose_name = _("balance")
        verbose_name_plural = _("balances")
        constraints = [models.UniqueConstraint(fields=["asset", "account", "wallet"], name="one_balance")]


class Hold(Holding):
    """The part of a wallet that is kept out of use. `owner` is its reserve, or a blocked quota itself."""

    class Part(models.TextChoices):
        FREE = "free", _("Free balance")
        BLOCKED = "blocked", _("Blocked balance")

    owner = models.ForeignKey(Asset, models.PROTECT, related_name="holds")
    part = models.CharField(max_length=20, blank=True)  # a technical reserve's `Part`, or the kind of a block


class Payment(AppendOnly):
    """What one holder, or a fund, owes a holder. It stops counting when its operation is cancelled."""

    class Kind(models.TextChoices):
        PREMIUM = "premium", _("Premium")
        TERMINATION = "termination", _("Early termination")
        INTEREST = "interest", _("Interest")
        AMORTIZATION = "amortization", _("Amortization")
        INCOME = "income", _("Income")
        MATURITY = "maturity", _("Maturity")
        EXERCISE = "exercise", _("Exercise")
        REBATE = "rebate", _("Rebate")
        PROTECTION = "protection", _("Protection fee")

    class Role(models.TextChoices):
        BUYER = "buyer", _("Buyer")
        SELLER = "seller", _("Seller")
        TRANSFEROR = "transferor", _("Transferor")
        ACQUIRER = "acquirer", _("Acquirer")
        FUND = "fund", _("Fund")

    LIMIT = 10**15  # reais; an amount stays below it

    operation = models.ForeignKey(Operation, models.PROTECT, related_name="payments")
    date = models.DateField(_("date"), db_index=True)
    kind = models.CharField(_("type"), max_length=20, choices=Kind)
    amount = MoneyField(_("amount"))
    payer = models.CharField(_("payer"), max_length=20, choices=Role)
    paid_by = models.ForeignKey(HolderAccount, models.PROTECT, null=True, related_name="+")
    paid_to = models.ForeignKey(HolderAccount, models.PROTECT, related_name="+")
    formula = models.CharField(max_length=30)
    working = models.JSONField(encoder=Encoder)  # [name, value, note] for each line

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
