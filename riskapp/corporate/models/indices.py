from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField
from riskapp.core.models import Action
from riskapp.corporate.models.events import CorporateEvent


class IndexPortfolio(AppendOnly):
    """An index's theoretical quantities from one session's opening. For one date, the last row counts."""

    index = models.CharField(max_length=20, db_index=True)
    date = models.DateField()
    quantities = models.JSONField()
    divisor = ExactField()
    event = models.ForeignKey(CorporateEvent, models.PROTECT, null=True, related_name="portfolios")
    action = models.ForeignKey(Action, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("index portfolio")
        verbose_name_plural = _("index portfolios")

    def get_absolute_url(self) -> str:
        return reverse("index-portfolio", args=[self.pk])

    @property
    def members(self) -> int:
        return len(self.quantities)
