from registry.oversight.commands import cases, reconciliation

__all__ = ["cases", "reconciliation"]
