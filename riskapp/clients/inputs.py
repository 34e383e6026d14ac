"""What staff and other systems may say about clients and accounts."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Component, Module, ModuleBalance, Policy, PositionKind, Related
from riskapp.core import inputs
from riskapp.core.inputs import Input, Values, reject
from riskapp.market.inputs import ticker_field

_YES_OR_NO = {
    **dict.fromkeys(("sim", "s", "y", "true", "verdadeiro", "1", "x"), "yes"),
    **dict.fromkeys(("não", "n", "false", "falso", "0"), "no"),
}
_LINKED = ("company", "spouse", "minor_child", "fund", "parent", "sibling")


def account_field() -> inputs.Code:
    return inputs.Code(_("Account"), aliases=["código da conta", "número da conta", "account code"])


def document_field() -> inputs.Document:
    return inputs.Document(_("CPF/CNPJ"), aliases=["documento", "cpf", "cnpj", "cpf ou cnpj"])


def name_field(**options: Any) -> inputs.Text:
    return inputs.Text(_("Name"), aliases=["cliente", "nome do cliente", "titular", "client"], **options)


def module_field(**options: Any) -> inputs.Choice:
    return inputs.Choice(_("Module"), Module.choices, help_text=_("Only under Clear's policy."), **options)


def _balance(component: Component | ModuleBalance, *aliases: str, **options: Any) -> inputs.Money:
    return inputs.Money(component.label, optional=component != Component.CASH, aliases=aliases, **options)


class ClientRow(Input):
    """What is left empty keeps its value."""

    document = document_field()
    name = name_field()
    email = inputs.Email(_("E-mail"), optional=True)
    related = inputs.Choice(
        _("Related person"),
        Related.choices,
        optional=True,
        synonyms=_YES_OR_NO | {"cônjuge": "spouse", "pai": "parent", "mãe": "parent", "empregado": "staff"},
        aliases=["vinculado", "vinculada"],
    )
    related_to = inputs.Document(
        _("Related through"),
        optional=True,
        only_for=("related", _LINKED),
        help_text=_("The CPF or CNPJ of the related person that this one is linked to."),
    )


class NewAccount(ClientRow):
    account = account_field()
    policy = inputs.Choice(_("Policy"), Policy.choices, optional=True)


class AccountRow(NewAccount):
    rules_need = "purchases"

    cash = _balance(Component.CASH, "saldo", "caixa", "saldo em conta", "saldo disponível", "dinheiro")
    settlements = _balance(Component.SETTLEMENTS, "liquidações")
    projected = _balance(Component.PROJECTED, "projetado", "saldo projetado", "caixa projetado")
    futures_adjustments = _balance(Component.FUTURES_ADJUSTMENTS, "ajustes")
    purchases = _balance(Component.PURCHASES, "compras")
    sales = _balance(Component.SALES, "vendas")
    collateral_bmf = _balance(Component.COLLATERAL_BMF, "garantias bm&f", "garantias bmf")
    collateral_bovespa = _balance(Component.COLLATERAL_BOVESPA, "garantias bovespa")
    dividends = _balance(Component.DIVIDENDS, "proventos", "dividendos")
    fund_redemptions = _balance(Component.FUND_REDEMPTIONS, "resgates", "resgates de fundos")
    daytrade_cash = _balance(ModuleBalance.DAYTRADE_CASH, min_value=0)
    swing_cash = _balance(ModuleBalance.SWING_CASH, min_value=0)
    daytrade_trades = _balance(ModuleBalance.DAYTRADE_TRADES)
    swing_trades = _balance(ModuleBalance.SWING_TRADES)

    def validate(self, attrs: Values) -> Values:
        if (attrs.get("purchases") or 0) > 0:
            reject("purchases", _("Purchases reduce equity, so write them as a negative amount."))
        return attrs


class LotRow(Input):
    ticker = ticker_field()
    quantity = inputs.Number(
        _("Quantity"), aliases=["qtd", "qtde", "qty", "quant"], help_text=_("Negative for a short position.")
    )
    kind = inputs.Choice(
        _("Kind"),
        PositionKind.choices,
        optional=True,
        synonyms={"a termo": "forward", "vista": "spot", "cash": "spot"},
        aliases=["tipo", "modalidade", "mercado", "tipo de posição"],
    )
    price = inputs.Number(
        _("Price"),
        optional=True,
        positive=True,
        aliases=["preço do contrato"],
        help_text=_("A forward's contract price, or the price that a future is carried at."),
    )
    maturity = inputs.Date(_("Maturity"), optional=True, only_for=("kind", ("forward",)), aliases=["expiry"])
    module = module_field(optional=True)

    def validate(self, attrs: Values) -> Values:
        if attrs.get("kind") == PositionKind.FORWARD and attrs.get("price") is None:
            reject("price", _("A forward needs its contract price."))
        return attrs


class PositionRow(LotRow):
    rules_need = "kind"

    account = account_field()
