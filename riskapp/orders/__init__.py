"""Pre-trade control, fills and their settlement."""
