"""Funds distributed on behalf of clients, against their administrators' statements (4.13)."""
