from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.clients.models.accounts import Account
from riskapp.core.db.fields import ExactField


class LockUp(models.Model):
    """Part of a holding that an offer's terms keep from being sold."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="lock_ups", db_index=False)
    ticker = models.CharField(max_length=60)
    locked_until = models.DateField()  # the last day
    quantity = ExactField()

    class Meta:
        verbose_name = _("lock-up")
        verbose_name_plural = _("lock-ups")
        constraints = [
            models.UniqueConstraint(fields=["account", "ticker", "locked_until"], name="one_lock_up")
        ]

    def __str__(self) -> str:
        return f"{self.account} · {self.ticker}"
