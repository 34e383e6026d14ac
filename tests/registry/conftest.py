import pytest

from tests.registry.support import NDF, add_participants, agreed


@pytest.fixture
def registry(db, clock):
    clock("2026-03-05T10:00")
    add_participants()


@pytest.fixture
def ndf(registry):
    return agreed("ndf.register", **NDF)["asset"]
