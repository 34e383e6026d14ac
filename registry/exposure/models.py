from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.book.models import Asset, Payment
from riskapp.clients.models import Account
from riskapp.core.models import Parameter


class OwnParticipant(Parameter):
    """A participant that is the broker itself."""

    key_fields = ("participant",)

    participant = models.CharField(_("participant"), max_length=20)

    class Meta:
        verbose_name = _("broker's own participant")
        verbose_name_plural = _("broker's own participants")


class Handover(models.Model):
    """From `since`, a holder's payments on an asset reach this account. Earlier ones are its history."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="handovers")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    since = models.DateField()
    posted = models.ManyToManyField(Payment, related_name="+")

    def __str__(self) -> str:
        return f"{self.asset} · {self.account}"
