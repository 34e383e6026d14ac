import pytest

from tests.registry.support import NDF, add_participants, agreed


@pytest.fixture
def registry(db, clock):
    clock("2026-03-05T10:00")
    add_participants()


@pytest.fixture
def ndf(registry):
    return agreed("ndf.register", **NDF)["asset"]


@pytest.fixture
def member(signed_in, user):
    """A signed-in user of a participant."""

    def sign_in(code, language="en"):
        record = user("participant", code.lower())
        record.party, record.email = code, f"{code.lower()}@example.com"
        record.save()
        return signed_in("participant", code.lower(), language)

    return sign_in
