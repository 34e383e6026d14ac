import sqlite3

import psycopg
import pytest
from django.db import OperationalError, connection


def sqlite_error(name):
    error = sqlite3.OperationalError()
    error.sqlite_errorname = name
    return error


@pytest.mark.parametrize(
    ("cause", "answer"),
    [
        (psycopg.OperationalError("connection refused"), (503, "database_unavailable", "5")),
        (psycopg.errors.AdminShutdown(), (503, "database_unavailable", "5")),
        (sqlite_error("SQLITE_BUSY"), (503, "database_unavailable", "5")),
        (psycopg.errors.ProgramLimitExceeded(), (500, "server_error", None)),
        (sqlite_error("SQLITE_ERROR"), (500, "server_error", None)),
    ],
)
def test_only_an_outage_is_answered_with_503(signed_in, cause, answer):
    def fail(*query):
        raise OperationalError from cause

    client = signed_in("auditor")
    client.raise_request_exception = False
    with connection.execute_wrapper(fail):
        response = client.get("/api/v1/accounts/")
    assert (response.status_code, response.json()["error"], response.get("Retry-After")) == answer
