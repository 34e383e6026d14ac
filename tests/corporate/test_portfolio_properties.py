import io
from contextlib import suppress

from hypothesis import example, given
from hypothesis import strategies as st

from riskapp.core.errors import BadFile
from riskapp.core.files.sources import Source
from riskapp.corporate.importers import FORMAT, read_portfolio
from tests.core.damage import damaged


def portfolio(quantities):
    rows = {**quantities, "Quantidade Teórica Total": sum(quantities.values())}
    lines = "".join(f"{name};;{quantity:,};\n".replace(",", ".") for name, quantity in rows.items())
    return f"IBOV - Carteira do Dia 16/11/22\nCódigo;Ação;Qtde. Teórica\n{lines}Redutor;;1.831,47\n"


def source_of(content):
    return Source("index.csv", len(content), lambda: io.BytesIO(content))


@given(st.dictionaries(st.sampled_from(["AAAA3", "B3SA3"]), st.integers(1, 10**12), min_size=1))
def test_a_portfolio_is_read_as_written(quantities):
    assert read_portfolio(source_of(portfolio(quantities).encode("cp1252"))).quantities == quantities


@given(damaged(portfolio({"AAAA3": 1000})))
@example(b"\x85" + portfolio({"AAAA3": 1}).encode("cp1252"))
@example(portfolio({"x" * 200_000: 1}).encode())
def test_a_damaged_portfolio_is_read_or_refused(content):
    if FORMAT.matches(source := source_of(content)):
        with suppress(BadFile):
            assert read_portfolio(source).divisor > 0
