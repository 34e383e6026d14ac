from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class Related(models.TextChoices):
    """The categories of pessoa vinculada in XP 6.2 ii."""

    NO = "no", _("Not related")
    STAFF = "staff", _("Administrator, employee, intern or operator")
    AGENT = "agent", _("Autonomous agent")
    CONTRACTOR = "contractor", _("Contracted professional")
    CONTROLLER = "controller", _("Controlling person")
    COMPANY = "company", _("Controlled company")
    SPOUSE = "spouse", _("Spouse or partner")
    MINOR_CHILD = "minor_child", _("Minor child")
    FUND = "fund", _("Club or fund held mostly by related persons")
    PARENT = "parent", _("Parent")
    SIBLING = "sibling", _("Sibling")
    YES = "yes", _("Related, category not given")


class Client(models.Model):
    document = models.CharField(_("CPF/CNPJ"), max_length=14, unique=True)
    name = models.CharField(_("name"), max_length=200)
    search_name = models.TextField()
    email = models.CharField(_("e-mail"), max_length=200, blank=True)
    related = models.CharField(_("related person"), max_length=20, choices=Related, default=Related.NO)
    related_to = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="dependants", verbose_name=_("related through")
    )

    class Meta:
        verbose_name = _("client")
        verbose_name_plural = _("clients")
        indexes = [models.Index(fields=["search_name", "id"], name="clients_by_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("client", args=[self.document])

    @property
    def is_related(self) -> bool:
        return self.related != Related.NO
