"""One account's equity and required margin, line by line.

The totals are the kernel's. Each line is rounded for reading, and the totals only once.
"""

from collections.abc import Mapping
from decimal import Decimal

from riskapp.clients.book import Lots
from riskapp.core.inputs import Values
from riskapp.margin import outcomes
from riskapp.margin.explanation import equity, risks
from riskapp.margin.valuation.terms import Valuation
from riskapp.market.rates import RateSource


def explain(cash: Mapping[str, Decimal], lots: Lots, valuation: Valuation) -> Values:
    lots = {lot: quantity for lot, quantity in sorted(lots.items(), key=lambda item: item[0][:2]) if quantity}
    margins = outcomes.compute(
        outcomes.book_of(valuation, [sum(cash.values(), Decimal(0))], [lots]), valuation
    )
    figures = outcomes.Outcomes.of(margins).figures(0)
    out_of_range = bool(margins.out_of_range[0])
    return {
        **figures,
        "reason": risks.status_reason(figures["status"], margins, valuation),
        "missing": outcomes.missing_in(lots, valuation, out_of_range=out_of_range),
        "date": valuation.day,
        "sessions": {"equities": valuation.equities_session, "futures": valuation.futures_session},
        "rate": {
            "source": valuation.rate_source,
            "label": RateSource(valuation.rate_source).label if valuation.rate_source else "",
            "date": valuation.rate_date,
        },
        "policy_change": valuation.policy_change,
        "balances": equity.cash_lines(cash),
        "positions": equity.position_lines(lots, valuation),
        "risks": [] if out_of_range else risks.asset_lines(margins, valuation),
        "hedges": [] if out_of_range else risks.hedge_lines(margins, valuation),
    }
