from riskapp.clients import ledger
from riskapp.clients.book import Lot
from riskapp.clients.models import Account, Client, Position
from riskapp.core import changes
from riskapp.core.actors import SYSTEM
from riskapp.core.db import bulk, text_search
from riskapp.market.models import Instrument, InstrumentType


@changes.listen
def carry_at_first_price(changed: changes.Changed) -> None:
    """A future that was booked before it had any price gains and loses from its first one."""
    priced = (
        Instrument.objects.filter(type=InstrumentType.FUTURE).exclude(price=None).values_list("pk", flat=True)
    )
    unpriced = Position.objects.filter(price=None).select_related("account", "instrument")
    futures = list(bulk.among(priced, "pk", changed.instruments))
    codes = {position.account.code for position in bulk.among(unpriced, "instrument", futures)}
    postings = {code: ledger.Posting(account) for code, account in ledger.locked_accounts(codes).items()}
    if not postings:
        return
    for position in bulk.among(unpriced, "instrument", futures):
        ticker, price = position.instrument.ticker, position.instrument.price
        postings[position.account.code].lots |= {
            Lot(ticker, module=position.module): -position.quantity,
            Lot(ticker, price=price, module=position.module): position.quantity,
        }
    ledger.post(SYSTEM.record("position.carry", {}), postings.values())


text_search.index(Client, "search_name")
text_search.index(Account, "code")
