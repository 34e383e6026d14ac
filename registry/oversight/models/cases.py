from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.book.models import Asset, Holder, Operation, Participant
from registry.oversight.models.rules import Pillar, Rule
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactField
from riskapp.core.models import Action, Attachment


class Case(models.Model):
    """What one rule found about one participant on one day."""

    class Status(models.TextChoices):
        AWAITING = "awaiting", _("Awaiting the participant")
        OVERDUE = "overdue", _("Overdue")
        ANSWERED = "answered", _("Answered")
        JUSTIFIED = "justified", _("Justified")
        REFERRED = "referred", _("Referred for a penalty")

    UNANSWERED = (Status.AWAITING, Status.OVERDUE)
    OPEN = (*UNANSWERED, Status.ANSWERED)

    code = models.CharField(max_length=10, unique=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    rule = models.CharField(max_length=30, choices=Rule)
    pillar = models.CharField(max_length=20, choices=Pillar)
    date = models.DateField(db_index=True)
    finding_count = models.PositiveIntegerField()
    # Both are those of its last step.
    status = models.CharField(max_length=20, choices=Status, db_index=True)
    deadline = models.DateField()

    class Meta:
        verbose_name = _("case")
        verbose_name_plural = _("cases")

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.code])


class Finding(AppendOnly):
    case = models.ForeignKey(Case, models.PROTECT, related_name="findings")
    operation = models.ForeignKey(Operation, models.PROTECT, null=True, related_name="+", db_index=False)
    asset = models.ForeignKey(Asset, models.PROTECT, null=True, related_name="+", db_index=False)
    holder = models.ForeignKey(Holder, models.PROTECT, null=True, related_name="+", db_index=False)
    detail = models.CharField(max_length=300, blank=True)
    observed = ExactField(null=True)
    expected = ExactField(null=True)

    class Meta:
        verbose_name = _("finding")
        verbose_name_plural = _("findings")


class CaseStep(AppendOnly):
    class What(models.TextChoices):
        OPENED = "opened", _("Opened")
        ANSWERED = "answered", _("Answered")
        EXTENDED = "extended", _("Deadline extended")
        ASKED = "asked", _("More was asked")
        MISSED = "missed", _("Deadline missed")
        DECIDED = "decided", _("Decided")

    case = models.ForeignKey(Case, models.PROTECT, related_name="steps")
    action = models.ForeignKey(Action, models.PROTECT, related_name="+", db_index=False)
    what = models.CharField(max_length=20, choices=What)
    status = models.CharField(max_length=20, choices=Case.Status)
    deadline = models.DateField()
    message = models.TextField(blank=True)
    attachment = models.ForeignKey(Attachment, models.PROTECT, null=True, related_name="+")
