from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from riskapp.clients import ledger
from riskapp.clients.accounts import find_account, open_accounts
from riskapp.clients.book import carried, lot_of
from riskapp.clients.inputs import ClientRow, NewAccount, PositionRow, account_field
from riskapp.clients.ledger import Posting
from riskapp.clients.models import Account, Client, Component
from riskapp.clients.people import People
from riskapp.core import inputs
from riskapp.core.commands import Actor, Prefill, command, reason_field
from riskapp.core.errors import FieldRefusal
from riskapp.core.inputs import Input, Values
from riskapp.core.models import Action
from riskapp.core.text import searchable
from riskapp.market.commands import find_instrument


def _account_page(result: Values) -> str:
    return reverse("account", args=[result["account"]])


def _client_page(result: Values) -> str:
    return reverse("client", args=[result["document"]])


def _saved(action: Action, row: Values) -> People:
    people = People(action, [row])
    for _document, field, message in people.save():
        raise FieldRefusal("invalid_link", field, message)
    return people


def _current_client(actor: Actor, given: Values) -> Prefill:
    client = Client.objects.filter(document=given.get("document", "")).first()
    if client is None:
        return Prefill()
    link = client.related_to.document if client.related_to else None
    return Prefill(
        {"name": client.name, "email": client.email, "related": client.related, "related_to": link}
    )


class ClientChange(ClientRow):
    reason = reason_field(optional=True)


@command(
    "client.set",
    gettext_lazy("Add or edit a client"),
    ClientChange,
    "clients.change_client",
    _client_page,
    prefill=_current_client,
)
def set_client(action: Action, **row: Any) -> Values:
    client = _saved(action, row).by_document[row["document"]]
    return {"document": client.document, "name": client.name, "related": client.related}


@command(
    "account.open",
    gettext_lazy("Open an account"),
    NewAccount,
    "clients.change_account",
    _account_page,
    prefill=_current_client,
)
def open_account(action: Action, **row: Any) -> Values:
    known = Client.objects.filter(document=row["document"]).first()
    if known and known.search_name != searchable(row["name"]):
        message = _("This CPF/CNPJ belongs to %(name)s. To rename the client, edit the client.")
        raise FieldRefusal("name_differs", "name", message % {"name": known.name})
    people = _saved(action, row)
    if Account.objects.filter(code=row["account"]).exists():
        raise FieldRefusal("already_exists", "account", _("This account already exists."))
    open_accounts([row], people.by_document)
    return {"account": row["account"], "document": row["document"]}


class CashPosting(Input):
    account = account_field()
    amount = inputs.Money(gettext_lazy("Amount"), help_text=gettext_lazy("Negative for a debit."))
    component = inputs.Choice(
        gettext_lazy("Component"),
        Component.choices,
        optional=True,
        help_text=gettext_lazy("Empty means the cash balance."),
    )
    reason = reason_field(optional=True)


@command("cash.post", gettext_lazy("Post cash"), CashPosting, "clients.add_cashentry", _account_page)
def post_cash(action: Action, account: str, amount: Decimal, component: str | None = None) -> Values:
    if not amount:
        raise FieldRefusal("invalid_input", "amount", _("Must not be zero."))
    record, component = find_account(account, lock=True), component or Component.CASH.value
    if component == Component.PURCHASES and record.purchases + amount > 0:
        raise FieldRefusal(
            "invalid_input", "amount", _("Purchases reduce equity, so write them as a negative amount.")
        )
    ledger.post(action, [Posting(record, cash={component: amount})])
    return {
        "account": account,
        "component": component,
        "balance": getattr(record, component),
        "version": record.version,
    }


class PositionPosting(PositionRow):
    quantity = inputs.Number(
        gettext_lazy("Quantity"),
        help_text=gettext_lazy("Added to the position; negative reduces it. No cash moves."),
    )
    reason = reason_field(optional=True)


@command(
    "position.post",
    gettext_lazy("Adjust a position"),
    PositionPosting,
    "clients.add_positionentry",
    _account_page,
)
def post_position(action: Action, account: str, quantity: Decimal, **row: Any) -> Values:
    if not quantity:
        raise FieldRefusal("invalid_input", "quantity", _("Must not be zero."))
    instrument = find_instrument(row["ticker"])
    lot = carried(lot_of({**row, "quantity": quantity}, instrument), instrument)
    record = find_account(account, lock=True)
    ledger.post(action, [Posting(record, lots={lot: quantity})])
    held = ledger.lots_held([record.pk])[record.pk].get(lot, Decimal(0))
    return {"account": account, "ticker": lot.ticker, "quantity": held, "version": record.version}
