import csv
import io
import json

import pytest

from tests.support import CPFS, ROOT, do, import_files, standing, write_files

EXAMPLE = ROOT / "examples" / "book"


def expected(shared, session):
    with (shared / "cases" / "book-expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["session"] == session]
    return [(row["account"], row["equity"], row["required"], row["status"]) for row in rows]


@pytest.mark.parametrize("session", ["position", "daytrade"])
def test_the_acceptance_book_to_the_cent(lastro, shared, session):
    market = shared / "market" / "COTAHIST_D05032026.TXT.zip"
    done = lastro(
        "margin",
        shared / "cases" / "book",
        "--market",
        market,
        "--rate",
        "14.90",
        "--session",
        session,
        "--format",
        "csv",
    )
    rows = csv.DictReader(io.StringIO(done.stdout))
    assert [(row["account"], row["equity"], row["required"], row["status"]) for row in rows] == expected(
        shared, session
    )


def test_the_stored_acceptance_book_gives_the_same_figures(db, shared, clock):
    import_files([*(shared / "cases" / "book").iterdir(), shared / "market" / "COTAHIST_D05032026.TXT.zip"])
    for session in ("position", "daytrade"):
        do("policy.set", policy="XP", session=session, reason="Test")
        assert [(code, *standing(code)) for code, *_figures in expected(shared, session)] == expected(
            shared, session
        )


def test_json_has_exact_strings_and_no_data_folder_is_made(lastro, tmp_path):
    printed = json.loads(lastro("margin", EXAMPLE, "--rate", "14,90", "--format", "json").stdout)
    assert printed["date"] == "2026-03-05"
    figures = {
        "equity": "5000.00",
        "required": "6000.00",
        "available": "-1000.00",
        "usage": "120.00",
        "status": "breach",
    }
    assert printed["accounts"][0] == {
        "account": "levered",
        "name": "Demo · Levered shares",
        **figures,
        "missing": [],
    }
    assert not (tmp_path / "home").exists()


def test_the_table_follows_the_language_and_causes_go_to_standard_error(lastro):
    done = lastro("margin", EXAMPLE, language="pt_BR.UTF-8")
    assert "−1.000,00" in done.stdout
    assert "--rate" in done.stderr


def test_bad_input_names_file_row_and_column_with_no_traceback(lastro, tmp_path):
    files = {
        "accounts": f"account,document,name,cash\na,{CPFS[0]},A,lots",
        "positions": "account,ticker,quantity",
    }
    done = lastro("margin", write_files(tmp_path, files)[0].parent)
    assert (done.returncode, done.stdout) == (1, "")
    assert "accounts.csv, row 2, column cash: “lots” is not a number." in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_import_creates_the_database_and_check_stores_nothing(lastro):
    assert "Accounts: 3 read, 3 new" in lastro("import", EXAMPLE, "--check").stdout
    assert "Accounts: 3 read, 3 new" in lastro("import", EXAMPLE).stdout
    assert "Accounts: 3 read, 0 new" in lastro("import", EXAMPLE).stdout
