import pytest

from riskapp.core import close
from tests.registry.conftest import ndf, registry

__all__ = ["ndf", "registry"]


@pytest.fixture(autouse=True)
def _only_the_registry_closes(monkeypatch):
    """These tests close many days, and the broker's steps would take half of their time."""
    own = [step for step in close.steps if step.work.__module__.startswith("registry.")]
    monkeypatch.setattr(close, "steps", own)
