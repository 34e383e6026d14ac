"""Clients' over-the-counter contracts, as the margin sees them."""
