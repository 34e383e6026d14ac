"""Swaps and CDS (6.1.2 and 6.1.3)."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from registry.derivatives.inputs.common import (
    NOTE,
    PARTIES,
    PREMIUMS,
    SIDES,
    Amount,
    ContractInput,
    Index,
    PremiumRow,
    approved,
    category_field,
    curve_field,
    curve_lag_field,
    initial_quote_field,
    percent_field,
    rate_field,
    recurrence_fields,
)
from riskapp.core import inputs
from riskapp.core.inputs import Input, Section, Values

_CONSTANT, _WITH_FLOWS = ("payment", ("constant_flow",)), ("payment", ("constant_flow", "irregular_flow"))
_SWAP_RECURRENCES = {
    **recurrence_fields("interest", _("Interest every"), _("First interest date"), _CONSTANT),
    **recurrence_fields("amortization", _("Amortization every"), _("First amortization date"), _CONSTANT),
}
_FEE_RECURRENCE = recurrence_fields("fee", _("Fee every"), _("First fee date"))
_SwapRecurrences: Any = type("SwapRecurrences", (Input,), dict(_SWAP_RECURRENCES))
_FeeRecurrence: Any = type("FeeRecurrence", (Input,), dict(_FEE_RECURRENCE))
CREDIT_EVENTS = [
    ("bankruptcy", _("Bankruptcy or insolvency")),
    ("failure_to_pay", _("Failure to pay")),
    ("restructuring", _("Restructuring")),
    ("acceleration", _("Acceleration of the obligation")),
    ("default", _("Default on the obligation")),
    ("moratorium", _("Repudiation or moratorium")),
    ("intervention", _("Government intervention")),
]


class FlowRow(Input):
    date = inputs.Date(_("Date"))
    event = inputs.Choice(
        _("Event"),
        [
            ("interest", _("Interest")),
            ("amortization", _("Amortization")),
            ("interest_and_amortization", _("Interest and amortization")),
        ],
    )
    amortization_rate = inputs.Percent(_("Amortization rate"), optional=True, places=6)
    buyer_rate = rate_field(_("Buyer's rate"), optional=True)
    seller_rate = rate_field(_("Seller's rate"), optional=True)

    def validate(self, attrs: Values) -> Values:
        if bool(attrs.get("amortization_rate")) == (attrs["event"] == "interest"):
            inputs.reject(
                "amortization_rate", _("An amortization needs a rate, and an interest date takes none.")
            )
        return attrs


def _leg(side: str) -> list[str]:
    return [f"{side}_{part}" for part in ("curve", "percent", "rate", "lag", "initial_quote")]


class SwapInput(ContractInput, _SwapRecurrences):
    payment = inputs.Choice(
        _("Kind of payment"),
        [
            ("final", _("Final payment")),
            ("constant_flow", _("Constant flow")),
            ("irregular_flow", _("Irregular flow")),
        ],
    )
    notional = inputs.Money(_("Base amount"), positive=True)
    buyer_category = category_field(_("Buyer's category"))
    buyer_curve = curve_field(_("Buyer's curve"))
    buyer_percent = percent_field(_("Buyer's percent"), only_for=("buyer_curve", ("!", "PRE")))
    buyer_rate = rate_field(_("Buyer's rate"), optional=True, help_text=_("A year."))
    buyer_lag = curve_lag_field(_("Buyer's lag"), "buyer_curve")
    buyer_initial_quote = initial_quote_field(_("Buyer's initial quote"), "buyer_curve")
    seller_category = category_field(_("Seller's category"))
    seller_curve = curve_field(_("Seller's curve"))
    seller_percent = percent_field(_("Seller's percent"), only_for=("seller_curve", ("!", "PRE")))
    seller_rate = rate_field(_("Seller's rate"), optional=True, help_text=_("A year."))
    seller_lag = curve_lag_field(_("Seller's lag"), "seller_curve")
    seller_initial_quote = initial_quote_field(_("Seller's initial quote"), "seller_curve")
    amortization_base = inputs.Choice(
        _("Amortization on"),
        [("original", _("The original base")), ("remaining", _("The remaining base"))],
        optional=True,
        only_for=_WITH_FLOWS,
    )
    flows = inputs.Rows(_("Flows"), FlowRow, only_for=("payment", ("irregular_flow",)))
    forward_date = inputs.Date(_("Date the curves start"), optional=True)
    forward_index = curve_field(_("Index that corrects the base until then"), optional=True)
    forward_percent = percent_field(_("Percent of that index"), only_for=("forward_index", ("!", "")))
    forward_lag = curve_lag_field(_("Lag of that index"), "forward_index")
    forward_initial_quote = initial_quote_field(_("Initial quote of that index"), "forward_index")
    regret_holder = inputs.Choice(_("Who may regret"), SIDES, optional=True, only_for=("payment", ("final",)))
    regret_premium = inputs.Money(
        _("Regret premium"), optional=True, positive=True, only_for=("regret_holder", ("!", ""))
    )
    premiums = inputs.Rows(_("Premiums"), PremiumRow)

    sections = (
        *PARTIES,
        Section(
            _("Contract"),
            [
                "payment",
                "notional",
                "start",
                "maturity",
                "settlement",
                "master_agreement",
                "amortization_base",
                *_SWAP_RECURRENCES,
                "flows",
            ],
        ),
        Section(_("What the buyer receives"), _leg("buyer")),
        Section(_("What the seller receives"), _leg("seller")),
        Section(
            _("Forward start"),
            ["forward_date", "forward_index", "forward_percent", "forward_lag", "forward_initial_quote"],
            True,
        ),
        Section(_("Regret option"), ["regret_holder", "regret_premium"], True),
        *(PREMIUMS, NOTE),
    )


class CdsInput(ContractInput, _FeeRecurrence):
    reference_entity = inputs.Document(_("Reference entity's CPF/CNPJ"))
    obligation = inputs.Ticker(_("Reference obligation"), offered=approved("obligation"))
    obligation_code = inputs.Text(_("Its code or description"), optional=True)
    obligation_start = inputs.Date(_("Obligation's start"))
    obligation_maturity = inputs.Date(_("Obligation's maturity"))
    obligation_amount = Amount(_("Obligation's amount"))
    currency = Index(_("Currency"), optional=True, offered=approved("currency", with_real=True))
    protected_amount = Amount(_("Protected value"), optional=True)
    protection_percent = inputs.Percent(
        _("Percent protected"), optional=True, positive=True, places=8, help_text=_("Instead of the value.")
    )
    contract_settlement = inputs.Choice(
        _("Settled in"), [("cash", _("Cash")), ("physical", _("Delivery of the obligation"))], optional=True
    )
    calculation_agent = inputs.Choice(_("Calculation agent"), [*SIDES, ("both", _("Both"))], optional=True)
    premiums = inputs.Rows(_("Premiums"), PremiumRow)
    fee_category = category_field(_("Fee's category"))
    fee_curve = curve_field(_("Fee's curve"), optional=True, help_text=_("Empty means a fixed rate."))
    fee_percent = percent_field(_("Fee's percent"), only_for=("fee_curve", ("!", "", "PRE")))
    fee_rate = rate_field(_("Fee's rate"), optional=True, help_text=_("A year."))
    fee_lag = curve_lag_field(_("Fee's lag"), "fee_curve")
    credit_events = inputs.Choices(_("Credit events covered"), CREDIT_EVENTS, optional=True)
    other_credit_events = inputs.Text(_("Other credit events"), optional=True, max_length=1000)
    event_settles = inputs.Flag(_("A credit event ends the contract"), optional=True)

    sections = (
        *PARTIES,
        Section(
            _("Reference obligation"),
            [
                "reference_entity",
                "obligation",
                "obligation_code",
                "obligation_start",
                "obligation_maturity",
                "obligation_amount",
                "currency",
            ],
        ),
        Section(
            _("Contract"),
            [
                "protected_amount",
                "protection_percent",
                "start",
                "maturity",
                "settlement",
                "contract_settlement",
                "calculation_agent",
                "master_agreement",
            ],
        ),
        Section(_("Protection fee"), ["fee_curve", "fee_percent", "fee_rate", "fee_lag", *_FEE_RECURRENCE]),
        Section(_("Credit events"), ["credit_events", "other_credit_events", "event_settles"]),
        *(PREMIUMS, NOTE),
    )
