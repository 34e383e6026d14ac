"""The stress kernel: equity, required margin and status of a whole book, on arrays.

Nothing here loops in Python over accounts or positions.
"""

from riskapp.quant.stress.blocks import Totals, totals
from riskapp.quant.stress.inputs import (
    BasketParts,
    Book,
    Extras,
    HedgeGroup,
    Instruments,
    ModuleBook,
    ModuleTerms,
    Rules,
)
from riskapp.quant.stress.kernel import STATUSES, Margins, margin

__all__ = [
    "STATUSES",
    "BasketParts",
    "Book",
    "Extras",
    "HedgeGroup",
    "Instruments",
    "Margins",
    "ModuleBook",
    "ModuleTerms",
    "Rules",
    "Totals",
    "margin",
    "totals",
]
