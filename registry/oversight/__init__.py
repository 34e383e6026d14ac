"""Monitoring (5.3), reconciliation (5.5) and reports (5.6)."""
