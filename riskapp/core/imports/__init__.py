"""Imports: preview first, then apply as one transaction."""
