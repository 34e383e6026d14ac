"""The securities registry."""
