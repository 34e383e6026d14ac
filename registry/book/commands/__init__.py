from registry.book.commands import operations, people, queries, uploads, users

__all__ = ["operations", "people", "queries", "uploads", "users"]
