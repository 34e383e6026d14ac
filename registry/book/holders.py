"""Holders come into being on first use."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from registry.book import codes
from registry.book.models import Holder, HolderAccount
from riskapp.core.errors import FieldRefusal
from riskapp.core.inputs import Values
from riskapp.core.models import Action, Edit
from riskapp.core.text import searchable


@transaction.atomic(savepoint=False)
def holder_of(participant: str, document: str, today: date) -> Holder:
    holder, is_new = Holder.objects.get_or_create(
        participant_id=participant, document=document, defaults={"created_on": today}
    )
    if is_new:
        open_account(holder)
    return holder


def open_account(holder: Holder) -> HolderAccount:
    return HolderAccount.objects.create(holder=holder, number=codes.account_number())


def account_of(participant: str, document: str, number: str, today: date) -> HolderAccount:
    """The numbered account, or else the holder's first."""
    accounts = HolderAccount.objects.filter(
        holder__participant=participant, holder__document=document
    ).order_by("pk")
    if number:
        return accounts.get(number=number)
    return accounts.first() or holder_of(participant, document, today).accounts.earliest("pk")


def document_named(values: Values, field: str, participant: str) -> str:
    """A command names a holder by CPF/CNPJ in `field`, by number in `<field>_account`, or by both."""
    document, number = values.get(field), values.get(f"{field}_account")
    if not number:
        if not document:
            raise FieldRefusal("invalid_input", field, _("Give the CPF/CNPJ or the account."))
        return document
    found = Holder.objects.filter(participant=participant, accounts__number=number).first()
    if found is None or (document and document != found.document):
        raise FieldRefusal(
            "unknown_account", f"{field}_account", _("The holder has no such account at this participant.")
        )
    return found.document


def edit(action: Action, holder: Holder, values: Values) -> None:
    edits = Edit.apply(action, holder, {name: value for name, value in values.items() if value is not None})
    if edits:
        holder.search_name = searchable(holder.name)
        holder.save(update_fields=["search_name", *(one.field for one in edits)])
        Edit.objects.bulk_create(edits)
