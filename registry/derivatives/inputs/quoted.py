"""NDFs and options (6.1.1 and 6.1.4)."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from registry.derivatives.inputs.common import (
    NOTE,
    PARTIES,
    PREMIUMS,
    Amount,
    ContractInput,
    Index,
    PremiumRow,
    Quote,
    approved,
)
from riskapp.core import inputs
from riskapp.core.inputs import Input, Section

_SOURCES = [
    ("sisbacen", "Sisbacen"),
    ("b3", "B3"),
    ("lme", "LME"),
    ("nymex", "NYMEX"),
    ("feeder", "Feeder"),
    ("spot", "Spot"),
]
_QUOTE_TYPES = [("sell", _("Selling rate")), ("buy", _("Buying rate")), ("average", _("Average"))]
_INFORMED, _NO_CURRENCY = ("source", ("feeder", "spot")), ("base_currency", ("",))
_BASICS = ["notional", "start", "maturity", "settlement", "master_agreement"]
_UNDERLYING = ["base_currency", "quoted_currency", "underlying", "source", "fixing_lag", "fixing_date"]
_LIMITS, _ASIAN = (
    Section(_("Cap and floor"), ["cap", "floor"], True),
    Section(_("Asian average"), ["average", "observations"], True),
)


class ObservationRow(Input):
    date = inputs.Date(_("Date"))
    amount = Amount(
        _("Base amount"),
        optional=True,
        help_text=_("Its weight in a weighted average."),
        aliases=["weight", "notional"],
    )


class QuotedInput(ContractInput):
    notional = Amount(_("Base amount"), help_text=_("In the base currency, or in units of the underlying."))
    base_currency = Index(_("Base currency"), optional=True, offered=approved("currency"))
    quoted_currency = Index(
        _("Quoted currency"),
        optional=True,
        offered=approved("currency", with_real=True),
        only_for=("base_currency", ("!", "")),
    )
    underlying = inputs.Ticker(
        _("Commodity, share or index"),
        optional=True,
        offered=approved("commodity", "share", "index"),
        only_for=_NO_CURRENCY,
        aliases=["ativo base"],
    )
    source: Any = inputs.Choice(
        _("Source of the price"),
        _SOURCES,
        optional=True,
        help_text=_("Empty means Sisbacen for a currency, otherwise B3."),
    )
    fixing_lag = inputs.Integer(
        _("Business days before maturity"),
        optional=True,
        minimum=1,
        maximum=5,
        only_for=("fixing_date", ("",)),
        help_text=_("Empty means 1."),
    )
    fixing_date = inputs.Date(
        _("Fixing date"), optional=True, help_text=_("Instead of the days before maturity.")
    )
    cap = Quote(_("Cap"), optional=True)
    floor = Quote(_("Floor"), optional=True)
    average = inputs.Choice(
        _("Kind of average"), [("simple", _("Simple")), ("weighted", _("Weighted"))], optional=True
    )
    observations = inputs.Rows(_("Observations"), ObservationRow, only_for=("average", ("!", "")))


class NdfInput(QuotedInput):
    forward_rate = Quote(_("Forward rate"), optional=True, help_text=_("Leave it empty for a forward start."))
    cross_rate = inputs.Choice(
        _("Cross rate through the dollar"),
        _QUOTE_TYPES,
        optional=True,
        only_for=("base_currency", ("!", "", "USD")),
    )
    consultation_source = inputs.Choice(
        _("Where it is consulted"),
        [
            ("reuters", "Reuters"),
            ("broadcast", "Broadcast"),
            ("bloomberg", "Bloomberg"),
            ("spot", "Spot"),
            ("ecb", _("European Central Bank")),
        ],
        optional=True,
        only_for=_INFORMED,
    )
    consultation_screen = inputs.Text(_("Screen or function"), optional=True, only_for=_INFORMED)
    trading_venue = inputs.Text(_("Trading venue"), optional=True, only_for=_INFORMED)
    consultation_time = inputs.Time(_("Time of consultation"), optional=True, only_for=_INFORMED)
    quote_type = inputs.Choice(_("Kind of quote"), _QUOTE_TYPES, optional=True, only_for=_INFORMED)
    premiums = inputs.Rows(_("Premiums"), PremiumRow)
    forward_date = inputs.Date(_("Date the rate is fixed"), optional=True)
    forward_update = inputs.Choice(
        _("Added to the spot as"), [("value", _("Value")), ("percent", _("Percent"))], optional=True
    )
    forward_value = Quote(_("Value or percent added"), optional=True, positive=False)
    forward_lag = inputs.Integer(
        _("Business days before that date"), optional=True, maximum=5, help_text=_("Empty means 0.")
    )

    sections = (
        *PARTIES,
        Section(_("Contract"), ["forward_rate", *_BASICS]),
        Section(
            _("Underlying"),
            [
                *_UNDERLYING,
                "cross_rate",
                "consultation_source",
                "consultation_screen",
                "trading_venue",
                "consultation_time",
                "quote_type",
            ],
        ),
        Section(_("Forward start"), ["forward_date", "forward_update", "forward_value", "forward_lag"], True),
        *(_LIMITS, _ASIAN, PREMIUMS, NOTE),
    )


_BARRIER = ("trigger_direction", ("!", ""))


class OptionInput(QuotedInput):
    type = inputs.Choice(
        _("Type"), [("call", _("Call")), ("put", _("Put"))], synonyms={"compra": "call", "venda": "put"}
    )
    style: Any = inputs.Choice(
        _("Style"),
        [("european", _("European")), ("american", _("American"))],
        optional=True,
        help_text=_("Empty means European."),
    )
    strike = Quote(_("Strike"))
    unit_premium = Quote(_("Unit premium"), positive=False, min_value=0, help_text=_("In reais."))
    premium_date = inputs.Date(_("Premium date"))
    quanto = Quote(
        _("Quanto rate"),
        optional=True,
        only_for=("underlying", ("!", "")),
        help_text=_("Fixed reais per unit of a commodity's currency."),
    )
    trigger_direction = inputs.Choice(
        _("Trigger direction"), [("up", _("Up")), ("down", _("Down"))], optional=True
    )
    trigger_in = Quote(_("Trigger in"), optional=True, only_for=_BARRIER)
    trigger_out = Quote(_("Trigger out"), optional=True, only_for=_BARRIER)
    trigger_form = inputs.Choice(
        _("Watched"),
        [("daily", _("At each close")), ("at_maturity", _("At maturity"))],
        optional=True,
        only_for=_BARRIER,
    )
    trigger_price = inputs.Choice(
        _("Price watched"), [("close", _("The day's fixing"))], optional=True, only_for=_BARRIER
    )
    rebate_type = inputs.Choice(
        _("Rebate given as"),
        [("value", _("Reais per unit")), ("percent", _("Percent of the premium"))],
        optional=True,
        only_for=_BARRIER,
    )
    unit_rebate = Quote(
        _("Unit rebate"),
        optional=True,
        positive=False,
        min_value=0,
        only_for=_BARRIER,
        help_text=_("Paid on a knock-out."),
    )
    rebate_settlement = inputs.Choice(
        _("Rebate paid"),
        [("at_hit", _("At the knock-out")), ("at_maturity", _("At maturity"))],
        optional=True,
        only_for=_BARRIER,
    )
    buyer_commission = inputs.Money(_("Commission paid by the buyer"), optional=True, min_value=0)
    seller_commission = inputs.Money(_("Commission paid by the seller"), optional=True, min_value=0)

    sections = (
        *PARTIES,
        Section(_("Contract"), ["type", "style", "strike", "unit_premium", "premium_date", *_BASICS]),
        Section(_("Underlying"), [*_UNDERLYING, "quanto"]),
        Section(
            _("Barriers"),
            [
                "trigger_direction",
                "trigger_in",
                "trigger_out",
                "trigger_form",
                "trigger_price",
                "rebate_type",
                "unit_rebate",
                "rebate_settlement",
            ],
            True,
        ),
        *(_LIMITS, _ASIAN, Section(_("Commission"), ["buyer_commission", "seller_commission"], True), NOTE),
    )
