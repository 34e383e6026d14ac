from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from riskapp.clients.accounts import find_account
from riskapp.clients.inputs import account_field
from riskapp.core.changes import Changed, announce
from riskapp.core.commands import Actor, command, query
from riskapp.core.inputs import Input, Values
from riskapp.core.models import Action
from riskapp.margin.accounts import View, explain_account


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


class WhichAccount(View):
    account = account_field()


@query("account.show", _("Show an account"), WhichAccount, "margin.view_accountmargin")
def show_account(actor: Actor, account: str, **view: Any) -> Values:
    record = find_account(account)
    return explain_account(record, **view) | record.balances
