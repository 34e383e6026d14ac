from registry.book.models.ledger import Balance, Entry, Hold, Payment, Wallet
from registry.book.models.operations import Asset, AssetStatus, Flag, Operation, Party, Stake, Status, Step
from registry.book.models.people import Holder, HolderAccount, Participant
from registry.book.models.underlyings import Underlying

__all__ = [
    "Asset",
    "AssetStatus",
    "Balance",
    "Entry",
    "Flag",
    "Hold",
    "Holder",
    "HolderAccount",
    "Operation",
    "Participant",
    "Party",
    "Payment",
    "Stake",
    "Status",
    "Step",
    "Underlying",
    "Wallet",
]
