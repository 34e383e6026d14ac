from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from registry.book.models import Asset, Operation, Participant


class Fund(models.Model):
    """Its asset's code is its CNPJ. An entity is a participant's code, or else an outside firm's name."""

    class Condominium(models.TextChoices):
        OPEN = "open", pgettext_lazy("fund", "Open")
        CLOSED = "closed", pgettext_lazy("fund", "Closed")

    asset = models.OneToOneField(Asset, models.PROTECT, primary_key=True, related_name="fund")
    legal_name = models.CharField(_("legal name"), max_length=200)
    trade_name = models.CharField(_("trade name"), max_length=200)
    search_name = models.TextField()
    condominium = models.CharField(_("condominium"), max_length=10, choices=Condominium)
    administrator = models.CharField(_("administrator"), max_length=20, blank=True)
    administrator_name = models.CharField(max_length=200, blank=True)
    manager = models.CharField(_("manager"), max_length=20, blank=True)
    manager_name = models.CharField(max_length=200, blank=True)
    custodian = models.CharField(_("custodian"), max_length=20, blank=True)
    custodian_name = models.CharField(max_length=200, blank=True)
    custodian_approves = models.BooleanField(default=False)
    bookkeeper = models.CharField(_("bookkeeper"), max_length=20, blank=True)
    bookkeeper_name = models.CharField(max_length=200, blank=True)
    bookkeeper_approves = models.BooleanField(default=False)
    cvm_175 = models.BooleanField(default=True)
    cvm_date = models.DateField(null=True)
    cvm_number = models.CharField(max_length=200, blank=True)
    anbima_class = models.CharField(max_length=200, blank=True)
    anbima_code = models.CharField(max_length=200, blank=True)
    description = models.TextField(blank=True)

    class Meta:
        verbose_name = _("fund")
        verbose_name_plural = _("funds")

    def get_absolute_url(self) -> str:
        return reverse("fund", args=[self.asset.code])


class Link(models.Model):
    """A participant's role in a fund or a quota. It holds once its operation is finalized."""

    class Role(models.TextChoices):
        ADMINISTRATOR = "administrator", _("Administrator")
        MANAGER = "manager", _("Manager")
        CUSTODIAN = "custodian", _("Custodian")
        BOOKKEEPER = "bookkeeper", _("Bookkeeper")
        DISTRIBUTOR = "distributor", _("Distributor")

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="links")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    role = models.CharField(max_length=20, choices=Role)
    operation = models.ForeignKey(Operation, models.PROTECT, related_name="+")
    administrator_approves = models.BooleanField(default=False)  # a distributor's operations

    class Meta:
        constraints = [models.UniqueConstraint(fields=["asset", "participant", "role"], name="one_link")]
