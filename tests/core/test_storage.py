from decimal import Decimal

import pytest
from django.apps import apps
from django.db import DatabaseError, connection, transaction

from riskapp.clients.models import CashEntry, Position
from riskapp.core.db.append_only import AppendOnly
from riskapp.core.db.fields import ExactSum
from tests.support import do


def test_long_quantities_are_stored_summed_and_sorted_exactly(book):
    do("position.post", account="safe", ticker="BBBB3", quantity="1234567890.12345678")
    do("position.post", account="levered", ticker="BBBB3", quantity="9.00000001")
    lots = Position.objects.filter(instrument__ticker="BBBB3")
    assert [str(lot.quantity) for lot in lots.order_by("quantity")] == [
        "9.00000001",
        "100",
        "1234567890.12345678",
    ]
    assert lots.aggregate(total=ExactSum("quantity"))["total"] == Decimal("1234567999.12345679")
    assert lots.filter(quantity__gt=20).count() == 2


@pytest.mark.parametrize("statement", ["UPDATE {} SET id = id", "DELETE FROM {}"])
def test_the_database_refuses_to_rewrite_a_record(book, statement):
    filled = [
        model for model in apps.get_models() if issubclass(model, AppendOnly) and model.objects.exists()
    ]
    assert CashEntry in filled
    for model in filled:
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            connection.cursor().execute(statement.format(model._meta.db_table))


def test_the_migrations_match_the_models(lastro):
    done = lastro("makemigrations", "--check", "--dry-run")
    assert done.returncode == 0, done.stdout
