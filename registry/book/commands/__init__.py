from registry.book.commands import operations, people, queries

__all__ = ["operations", "people", "queries"]
