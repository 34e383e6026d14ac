"""What each derivative pays, and when. No Django and no clock: the market and the date are arguments.

Callers compute in `riskapp.quant.rounding.WIDE`, so that only the stated roundings lose digits.
"""
