"""A participant lets another act for it (5.4)."""
