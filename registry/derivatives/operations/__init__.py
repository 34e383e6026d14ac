"""Each operation adds only what is its own: its refusals, its effect, and its words."""
