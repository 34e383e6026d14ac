from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.clients.models.accounts import Account
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.models import Action


class Block(AppendOnly):
    """While one stands, the account opens no position."""

    class Cause(models.TextChoices):
        STAFF = "staff", _("Staff's decision")
        DEBIT = "debit", _("Debit balance")
        LIQUIDATION = "liquidation", _("Liquidation under way")
        GROUP = "group", _("Group-wide block")

    mutable_fields = ("lifted_by",)

    account = models.ForeignKey(Account, models.PROTECT, related_name="blocks")
    cause = models.CharField(max_length=20, choices=Cause)
    action = models.ForeignKey(Action, models.PROTECT, related_name="+", db_index=False)
    lifted_by = models.ForeignKey(Action, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("block")
        verbose_name_plural = _("blocks")
        constraints = [
            models.UniqueConstraint(
                fields=["cause", "account"], condition=models.Q(lifted_by=None), name="one_standing_block"
            )
        ]
