"""The only writer of wallets. The caller holds the asset's lock."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from registry.book.models import Balance, Entry, Operation, Wallet
from riskapp.core.errors import Refusal

Wallets = Mapping[tuple[int, str], Decimal]  # by account id and wallet


def balances(asset_id: int) -> dict[tuple[int, str], Decimal]:
    rows = Balance.objects.filter(asset=asset_id).values_list("account", "wallet", "quantity")
    return {(account or 0, wallet): quantity for account, wallet, quantity in rows}


def post(operation: Operation, today: date, changes: Wallets, asset_id: int | None = None) -> None:
    """Whatever the holders gain or lose in all is entered against the asset's issued wallet.

    By default on the operation's own asset.
    """
    asset_id = asset_id or operation.asset_id
    moves: dict[tuple[int | None, str], Decimal] = {key: change for key, change in changes.items() if change}
    stored = Balance.objects.filter(asset=asset_id, account__in={account for account, _wallet in moves})
    held = {(balance.account_id, balance.wallet): balance for balance in stored}
    for (account, wallet), change in moves.items():
        balance = held.get((account, wallet)) or Balance(
            asset_id=asset_id, account_id=account, wallet=wallet, quantity=0
        )
        balance.quantity += change
        if balance.quantity < 0:
            raise Refusal("insufficient_balance", _("The holder's balance is not enough."))
        if balance.quantity:
            balance.save()
        else:
            balance.delete()
    if net := sum(moves.values(), Decimal(0)):
        moves[None, Wallet.ISSUED] = -net
    Entry.objects.bulk_create(
        Entry(
            operation=operation,
            asset_id=asset_id,
            account_id=account,
            wallet=wallet,
            quantity=change,
            date=today,
        )
        for (account, wallet), change in moves.items()
    )
