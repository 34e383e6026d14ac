from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.book.models import Participant
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField
from riskapp.core.models import Action


class Comparison(AppendOnly):
    """A participant's own positions against those of one close."""

    code = models.CharField(max_length=10, unique=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    action = models.ForeignKey(Action, models.PROTECT, related_name="+")
    date = models.DateField()
    matched = models.PositiveIntegerField()
    differing = models.PositiveIntegerField()

    class Meta:
        verbose_name = _("comparison")
        verbose_name_plural = _("comparisons")


class Discrepancy(AppendOnly):
    class Status(models.TextChoices):
        FOUND = "pending", _("To be reported")
        SUPERSEDED = "expired", _("Compared again")
        REPORTED = "reported", _("Reported")
        RESOLVED = "resolved", _("Resolved")

    mutable_fields = ("status", "report", "resolution")

    code = models.CharField(max_length=16, unique=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    comparison = models.ForeignKey(Comparison, models.PROTECT, null=True, related_name="+")
    date = models.DateField()
    asset = models.CharField(max_length=60)  # as the participant wrote it
    holder = models.CharField(max_length=14, blank=True)
    pco = models.CharField(max_length=60, blank=True)
    registered = ExactField()
    own = ExactField()
    status = models.CharField(max_length=20, choices=Status)
    report = models.ForeignKey(Action, models.PROTECT, null=True, related_name="+", db_index=False)
    resolution = models.ForeignKey(Action, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("position difference")
        verbose_name_plural = _("position differences")


class Confirmation(AppendOnly):
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    action = models.ForeignKey(Action, models.PROTECT, related_name="+")
    date = models.DateField()
    positions = models.PositiveIntegerField()
    open_differences = models.PositiveIntegerField()

    class Meta:
        verbose_name = _("confirmation of positions")
        verbose_name_plural = _("confirmations of positions")
        constraints = [models.UniqueConstraint(fields=["participant", "date"], name="one_confirmation")]
