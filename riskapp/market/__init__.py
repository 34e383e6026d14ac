"""Instruments, prices, fixings and curves."""
