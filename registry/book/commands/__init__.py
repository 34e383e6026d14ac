from registry.book.commands import operations, people, queries, uploads

__all__ = ["operations", "people", "queries", "uploads"]
