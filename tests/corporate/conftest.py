import pytest

from tests.support import CPFS

INSTRUMENTS = """ticker,type,price,underlying,strike,expiry,style
ITUB3,stock,27.50,,,,
ITUB4,stock,29.67,,,,
ITUBK300,call,1.10,ITUB4,30.00,2021-11-19,american
ITUBK380,call,0.05,ITUB4,38.00,2021-11-19,american
ITUBW340,put,4.40,ITUB4,34.00,2021-11-19,american
ITUBJ300,call,0.60,ITUB4,30.00,2021-10-15,american
ITUBV340,put,4.35,ITUB4,34.00,2021-10-15,american"""


@pytest.fixture
def itau(load, clock):
    """Loads accounts `a` and `b` with these positions, on the evening of the last date with rights."""
    clock("2021-10-01T18:30")

    def given(*positions, policy="XP", **tables):
        report = load(
            instruments=INSTRUMENTS,
            fractions="ticker,position,volatility\nITUB3,15,\nITUB4,15,30\nXPBR31,15,",
            accounts=f"account,document,name,cash,policy\na,{CPFS[0]},A,100000,{policy}\nb,{CPFS[1]},B,100000,XP",
            positions="\n".join(["account,ticker,quantity,kind,price,maturity,module", *positions]),
            **tables,
        )
        assert report["errors"] == []

    return given
