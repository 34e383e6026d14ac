"""Where events join the close, the margin, the orders and the exercise."""

from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Account
from riskapp.core import close, days
from riskapp.core.inputs import Values
from riskapp.corporate import baskets, events, loans
from riskapp.corporate.exercise import delivery
from riskapp.corporate.models import EmptyForward
from riskapp.enforcement import exercise
from riskapp.enforcement.planning import others
from riskapp.margin.commands import account_parts
from riskapp.market.models import InstrumentType
from riskapp.orders import tickets

# After exercise and delivery, which still carry the right, and before the closing margin.
close.step(59, "corporate_events", _("Apply corporate events"))(events.run_at_close)
close.step(61, "baskets", _("Assemble and dismantle baskets"))(baskets.run_at_close)

exercise.deliveries[InstrumentType.BASKET.value] = delivery
others.loans_to_come.append(loans.children_awaited)
tickets.guards.append(baskets.refuse_sale_of_blocked)


def _with_empty_forwards(account: Account, shown: Values) -> Values:
    live = EmptyForward.standing(account, days.business_date())
    empty = [{"quantity": 0, "price": None, **row} for row in live.values("ticker", "volume", "maturity")]
    return {"forwards": [*shown["forwards"], *empty]}


account_parts.append(_with_empty_forwards)
