"""Policies, risk fractions, margin runs and their results."""
