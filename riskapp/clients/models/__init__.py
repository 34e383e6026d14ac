from riskapp.clients.models.accounts import (
    BALANCES,
    Account,
    CashEntry,
    Component,
    Due,
    Memo,
    Module,
    ModuleBalance,
    Policy,
)
from riskapp.clients.models.blocks import Block
from riskapp.clients.models.loans import Loan
from riskapp.clients.models.lock_ups import LockUp
from riskapp.clients.models.people import Client, Related
from riskapp.clients.models.positions import Position, PositionEntry, PositionKind

__all__ = [
    "BALANCES",
    "Account",
    "Block",
    "CashEntry",
    "Client",
    "Component",
    "Due",
    "Loan",
    "LockUp",
    "Memo",
    "Module",
    "ModuleBalance",
    "Policy",
    "Position",
    "PositionEntry",
    "PositionKind",
    "Related",
]
