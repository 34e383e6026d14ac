"""Pure arithmetic: no Django, no clock, and every date is an argument."""
