from registry.book.commands import holders, operations, participants, queries, uploads, users

__all__ = ["holders", "operations", "participants", "queries", "uploads", "users"]
