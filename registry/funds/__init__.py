"""Funds, their quotas, and the reconciliation of quotas held on behalf of clients."""
