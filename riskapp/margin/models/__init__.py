from riskapp.margin.models.fractions import CreditFraction, DurationFraction, Fraction, FundFraction
from riskapp.margin.models.modules import ContractMargin, Haircut, ModulePolicy, VolumeBand
from riskapp.margin.models.policy import HedgeGroup, MarginPolicy, Session, Sessions
from riskapp.margin.models.results import (
    AccountMargin,
    Closing,
    Exposure,
    MarginResult,
    MarginRun,
    RunPart,
    Status,
    Tally,
)

__all__ = [
    "AccountMargin",
    "Closing",
    "ContractMargin",
    "CreditFraction",
    "DurationFraction",
    "Exposure",
    "Fraction",
    "FundFraction",
    "Haircut",
    "HedgeGroup",
    "MarginPolicy",
    "MarginResult",
    "MarginRun",
    "ModulePolicy",
    "RunPart",
    "Session",
    "Sessions",
    "Status",
    "Tally",
    "VolumeBand",
]
