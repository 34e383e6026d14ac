"""The book's screens."""
