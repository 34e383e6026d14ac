from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from riskapp.core.changes import Changed, announce
from riskapp.core.commands import command
from riskapp.core.inputs import Input, Values
from riskapp.core.models import Action


@command(
    "margin.run",
    _("Margin the whole book now"),
    Input,
    "margin.add_marginrun",
    lambda result: reverse("margin-runs"),
)
def request_run(action: Action) -> Values:
    announce(Changed("request", everything=True))
    return {"status": "queued"}
