from riskapp.margin.models.fractions import CreditFraction, DurationFraction, Fraction, FundFraction
from riskapp.margin.models.policy import HedgeGroup, MarginPolicy, Session, Sessions
from riskapp.margin.models.results import AccountMargin, Exposure, MarginResult, MarginRun, Status, Tally

__all__ = [
    "AccountMargin",
    "CreditFraction",
    "DurationFraction",
    "Exposure",
    "Fraction",
    "FundFraction",
    "HedgeGroup",
    "MarginPolicy",
    "MarginResult",
    "MarginRun",
    "Session",
    "Sessions",
    "Status",
    "Tally",
]
