from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.book.models import Participant
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField
from riskapp.core.json import Encoder
from riskapp.core.models import Action


class Mapping(models.Model):
    """How one distributor reads one administrator's statements."""

    distributor = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    administrator = models.CharField(max_length=200)
    fund_column = models.CharField(max_length=200)
    class_column = models.CharField(max_length=200, blank=True)
    holder_column = models.CharField(max_length=200, blank=True)
    pco_column = models.CharField(max_length=200, blank=True)
    quantity_column = models.CharField(max_length=200)
    date_column = models.CharField(max_length=200, blank=True)
    decimal = models.CharField(max_length=10, blank=True)
    date_order = models.CharField(max_length=10, blank=True)
    encoding = models.CharField(max_length=20, blank=True)
    run_at = models.TimeField(null=True)
    last_scheduled_on = models.DateField(null=True)

    class Meta:
        verbose_name = _("column mapping")
        verbose_name_plural = _("column mappings")
        constraints = [models.UniqueConstraint(fields=["distributor", "administrator"], name="one_mapping")]

    @property
    def folder_name(self) -> str:
        """Never a path that a user typed: it would let a participant read the server's files."""
        return f"statements/{self.distributor_id}/{self.pk}"

    @property
    def folder(self) -> Path:
        return settings.LASTRO_HOME / self.folder_name


class Reconciliation(AppendOnly):
    class Status(models.TextChoices):
        OK = "ok", _("No differences")
        DIFFERENCES = "differences", _("Differences")
        REFUSED = "refused", _("Unreadable file")
        NO_FILE = "no_file", _("No file")

    mapping = models.ForeignKey(Mapping, models.PROTECT, related_name="runs")
    action = models.ForeignKey(Action, models.PROTECT, related_name="+")
    date = models.DateField(null=True)  # of the positions compared
    file = models.CharField(max_length=255, blank=True)
    fingerprint = models.CharField(max_length=64, blank=True)
    status = models.CharField(max_length=20, choices=Status)
    matched = models.PositiveIntegerField(default=0)
    differing = models.PositiveIntegerField(default=0)
    problems = models.JSONField(encoder=Encoder, default=list)

    class Meta:
        verbose_name = _("reconciliation")
        verbose_name_plural = _("reconciliations")

    def get_absolute_url(self) -> str:
        return reverse("reconciliation", args=[self.pk])


class Difference(AppendOnly):
    run = models.ForeignKey(Reconciliation, models.PROTECT, related_name="differences")
    fund = models.CharField(max_length=14)
    share_class = models.CharField(max_length=200, blank=True)
    holder = models.CharField(max_length=14, blank=True)
    pco = models.CharField(max_length=60, blank=True)
    registered = ExactField()
    reported = ExactField()
    first_seen = models.DateField()
    deadline = models.DateField()

    class Meta:
        verbose_name = _("difference")
        verbose_name_plural = _("differences")
