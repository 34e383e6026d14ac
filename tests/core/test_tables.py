"""The table reader, on files as users save them."""

import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from riskapp.core.files.options import ReadOptions
from riskapp.core.files.tables import Findings
from riskapp.core.imports.catalogue import all_formats
from riskapp.core.imports.loading import read_files
from tests.support import write_files

BRAZILIAN = "Relatório de contas\r\n\r\nCONTA;CPF/CNPJ;Nome;Saldo (R$)\r\n007;141.002.000-21;Conceição;R$ 1.234,56\r\n;;;\r\n"
ROW = {"account": "007", "document": "14100200021", "name": "Conceição", "cash": Decimal("1234.56")}


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.csv", **options):
        findings = Findings()
        tables = read_files(
            write_files(tmp_path, {name: content}), all_formats(), ReadOptions(**options), findings
        )
        return [row for table in tables for row in table], list(findings.errors), list(findings.warnings)

    return read


def workbook(rows, formats=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats:
        book.active[cell].number_format = number_format
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_a_brazilian_table_in_any_encoding(read, encoding, delimiter):
    assert read(BRAZILIAN.replace(";", delimiter).encode(encoding)) == ([ROW], [], [])


def test_a_table_inside_a_zip(read):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("contas.csv", BRAZILIAN)
        archive.writestr("__MACOSX/._contas.csv", b"\0\1")
    assert read(content.getvalue(), "book.zip")[:2] == ([ROW], [])


def test_workbook_cells_are_exact(read):
    content = workbook([["Ativo", "Posição", "Day trade"], ["a3", 0.15, 1.4]], [("B2", "0%")])
    assert read(content, "a.xlsx")[0] == [{"ticker": "A3", "position": 15, "daytrade": Decimal("1.4")}]
    content = workbook([["index", "date", "value"], ["USD", 45658, 5.374]])
    assert read(content, "a.xlsx")[0] == [
        {"index": "USD", "date": date(2025, 1, 1), "value": Decimal("5.374")}
    ]


@pytest.mark.parametrize(("other", "quantity"), [("2,5", "1000"), ("2.5", "1")])
def test_the_rest_of_the_file_decides_an_ambiguous_number(read, other, quantity):
    rows, _errors, _warnings = read(f"account;ticker;quantity\na;X;1.000\na;Y;{other}")
    assert rows[0]["quantity"] == Decimal(quantity)


def test_where_nothing_decides_the_reader_asks(read):
    text = "account;ticker;quantity\na;X;1.000"
    (error,) = read(text)[1]
    assert (error.row, error.field) == (2, "quantity")
    assert "--decimal" in error.message
    assert read(text, decimal="comma")[0][0]["quantity"] == 1000


def test_every_fault_is_reported_by_row_and_column(read):
    _rows, errors, _warnings = read(
        "Conta,Documento,Nome,Saldo\na,123,A,x\n\nb,14100200021,,1.2345\nc,14100200021,C,1,50\nd,14100200021,D,0\nd,14100200021,D,0"
    )
    expected = [(2, "Documento"), (2, "Saldo"), (4, "Nome"), (4, "Saldo"), (5, ""), (7, "Conta")]
    assert [(error.row, error.field) for error in errors] == expected


def test_restored_zeros_and_unknown_columns_are_warned_about(read):
    rows, _errors, warnings = read("account,document,name,cash,branch\na,730041115,A,0,9")
    assert rows[0]["document"] == "00730041115"
    assert [warning.field for warning in warnings] == ["branch", "document"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"<!DOCTYPE html><html><body>502 Bad Gateway", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"colour,size\nred,3", "Not recognised"),
        (b"account,ticker\na,X", "needs the columns: quantity"),
        (b"account,ticker,quantity,qtd\na,X,1,2", "twice"),
    ],
)
def test_an_unreadable_file_says_why(read, content, cause):
    (error,) = read(content)[1]
    assert cause in error.message
