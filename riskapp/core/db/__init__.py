"""Storage that behaves the same on SQLite and PostgreSQL."""
