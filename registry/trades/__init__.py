"""Compra e venda (2.3.10): legs that match, recorded for the depository."""
