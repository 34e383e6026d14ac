"""Participants, holders, assets, operations and their confirmation, and the ledger of wallets."""
