"""The rules that run at each close. Each module registers its own."""

from registry.oversight.monitoring import behaviour, duties, prices, surveillance
from registry.oversight.monitoring.rules import Hit, Watch, detectors

__all__ = ["Hit", "Watch", "behaviour", "detectors", "duties", "prices", "surveillance"]
