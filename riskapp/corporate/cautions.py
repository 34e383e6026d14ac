"""What an event leaves for people to check."""

from collections.abc import Iterator

from django.utils.formats import localize
from django.utils.translation import gettext as _

from riskapp.core.dated.current import Current
from riskapp.corporate.effects import Effect, Spinoff
from riskapp.margin.models import Fraction, Haircut
from riskapp.market.models import Instrument
from riskapp.otc.models import OtcContract, Product


def _childs_parameters(effect: Effect) -> Iterator[str]:
    if not isinstance(effect, Spinoff):
        return
    child, current = effect.terms["child"], Current()
    if current.get(Fraction, child) is None:
        yield _("%(ticker)s has no risk fraction, so it is margined at its whole value.") % {"ticker": child}
    if not current.get(Haircut, child) and any(current.get(Haircut, one) for one in effect.tickers):
        message = _("%(ticker)s has no haircut, so under modules it is worth nothing as collateral.")
        yield message % {"ticker": child}


def _old_prices(effect: Effect) -> Iterator[str]:
    if not isinstance(effect, Spinoff):
        return
    stored = effect.prices.keys() - {row["ticker"] for row in effect.terms.get("prices", ())}
    for share in Instrument.objects.filter(ticker__in=stored, price_date__lt=effect.last_day).order_by(
        "ticker"
    ):
        message = _("The price of %(ticker)s is of %(date)s, before the last date with rights.")
        yield message % {"ticker": share.ticker, "date": localize(share.price_date)}


def _imported_contracts(effect: Effect) -> Iterator[str]:
    imported = OtcContract.objects.filter(subject__in=effect.tickers, is_registered_here=False)
    if count := imported.exclude(product=Product.OPTION, subject=effect.terms.get("basket_parent")).count():
        yield _("Imported over-the-counter contracts that keep their terms: %(count)s.") % {"count": count}


ALL = (_childs_parameters, _old_prices, _imported_contracts)
