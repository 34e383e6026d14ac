"""The twelve reports of 5.6 and the closing positions, each for any business date."""

from registry.oversight.reports import contracts, holdings, movements, swaps

CLOSING_POSITIONS = holdings.ClosingPositions()
REPORTS = (
    *(contracts.NdfPositions(), movements.NdfMovements()),
    *(contracts.SwapPositions(), movements.SwapMovements(), swaps.SwapPremiums(), swaps.SwapFlows()),
    *(contracts.OptionPositions(), movements.OptionMovements()),
    *(contracts.CdsPositions(), movements.CdsMovements()),
    *(holdings.FundPositions(), movements.FundMovements()),
)
