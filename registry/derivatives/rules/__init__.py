"""The validations of 6.1. Each rule yields the field at fault and why, so that all are reported at once."""
