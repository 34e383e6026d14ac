"""Which orders a liquidation needs. Nothing here writes."""
