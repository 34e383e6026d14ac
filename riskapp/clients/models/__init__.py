from riskapp.clients.models.accounts import Account, CashEntry, Component, Policy
from riskapp.clients.models.people import Client, Related
from riskapp.clients.models.positions import Position, PositionEntry, PositionKind

__all__ = [
    "Account",
    "CashEntry",
    "Client",
    "Component",
    "Policy",
    "Position",
    "PositionEntry",
    "PositionKind",
    "Related",
]
