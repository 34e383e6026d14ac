from riskapp.enforcement.commands import liquidation, operations

__all__ = ["liquidation", "operations"]
