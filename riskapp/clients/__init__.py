"""Clients, related persons, accounts, cash and positions."""
