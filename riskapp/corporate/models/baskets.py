from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Account
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField
from riskapp.core.models import Action
from riskapp.market.models import Instrument


class BasketRequest(AppendOnly):
    class Kind(models.TextChoices):
        ASSEMBLE = "assemble", _("Assembly")
        DISMANTLE = "dismantle", _("Dismantling")

    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    mutable_fields = ("status",)

    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    basket = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    quantity = ExactField()
    due_on = models.DateField()
    is_automatic = models.BooleanField(default=False)
    status = models.CharField(max_length=10, choices=Status)
    action = models.ForeignKey(Action, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("basket request")
        verbose_name_plural = _("basket requests")
