from registry.oversight.models.cases import Case, CaseStep, Finding
from registry.oversight.models.reconciliation import Comparison, Confirmation, Discrepancy
from registry.oversight.models.rules import MonitoringRule, Pillar, Rule, Sample

__all__ = [
    "Case",
    "CaseStep",
    "Comparison",
    "Confirmation",
    "Discrepancy",
    "Finding",
    "MonitoringRule",
    "Pillar",
    "Rule",
    "Sample",
]
