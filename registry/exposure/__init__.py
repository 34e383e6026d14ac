"""Hands the broker's own registered contracts to the risk side."""
