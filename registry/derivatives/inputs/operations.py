"""Operations on a registered contract (6.2 to 6.15)."""

from django.utils.translation import gettext_lazy as _

from registry.book.inputs import Blocking, OnAsset, account_field, formalized_on_field, participant_field
from registry.derivatives.inputs.accruing import CREDIT_EVENTS
from registry.derivatives.inputs.common import SIDES, Amount, Quote, rate_field, settlement_field
from registry.derivatives.inputs.quoted import ObservationRow
from riskapp.core import inputs
from riskapp.core.commands import reason_field
from riskapp.core.inputs import Input


class OnContract(OnAsset):
    """The sides are optional, and checked when given."""

    buyer = inputs.Document(_("Buyer's CPF/CNPJ"), optional=True, aliases=["comprador"])
    seller = inputs.Document(_("Seller's CPF/CNPJ"), optional=True, aliases=["vendedor"])
    buyer_account = inputs.Code(_("Buyer's account"), optional=True, max_length=10)
    seller_account = inputs.Code(_("Seller's account"), optional=True, max_length=10)


class Formalized(OnContract):
    formalized_on = formalized_on_field()


class Amendment(OnAsset):
    kind = inputs.Choice(
        _("Kind of amendment"), [("rectification", _("Rectification")), ("addendum", _("Addendum"))]
    )
    reason = reason_field(aliases=["justification", "justificativa"])
    formalized_on = formalized_on_field()


class Exclusion(Formalized):
    reason = reason_field(optional=True)


class Termination(OnContract):
    amount = Amount(_("Base amount to terminate"))
    date = inputs.Date(_("Date"), optional=True, help_text=_("Empty means today."))
    termination_rate = Quote(_("Termination rate"), optional=True)
    discount_rate = rate_field(_("Discount rate"), optional=True, help_text=_("A year."))
    quoted_quote = Quote(_("Quoted currency's rate"), optional=True, help_text=_("In reais."))
    observations = inputs.Rows(_("New weights of the observations"), ObservationRow)
    buyer_factor = inputs.Number(
        _("Buyer's factor"),
        optional=True,
        positive=True,
        places=20,
        digits=6,
        help_text=_("Empty means as accrued."),
    )
    seller_factor = inputs.Number(
        _("Seller's factor"),
        optional=True,
        positive=True,
        places=20,
        digits=6,
        help_text=_("Empty means as accrued."),
    )
    keep_premiums = inputs.Flag(_("Keep the unpaid premiums"), optional=True)
    unit_premium = Quote(
        _("Unit premium"),
        optional=True,
        positive=False,
        min_value=0,
        help_text=_("In reais, paid to the buyer."),
    )


class Transfer(OnAsset):
    side = inputs.Choice(_("Side that leaves"), SIDES, optional=True)
    transferor = inputs.Document(
        _("Transferor's CPF/CNPJ"), optional=True, help_text=_("Instead of the side."), aliases=["cedente"]
    )
    transferor_account = inputs.Code(_("Transferor's account"), optional=True, max_length=10)
    acquirer = inputs.Document(_("Acquirer's CPF/CNPJ"), optional=True, aliases=["adquirente"])
    acquirer_participant = participant_field(
        _("Acquirer's participant"), optional=True, help_text=_("Empty means the transferor's.")
    )
    acquirer_account = account_field(_("Acquirer's account"))
    premium = inputs.Money(_("Premium"), optional=True, positive=True)
    premium_payer = inputs.Choice(
        _("Premium paid by"), [("transferor", _("Transferor")), ("acquirer", _("Acquirer"))], optional=True
    )
    settlement = settlement_field()
    formalized_on = formalized_on_field()
    keep_features = inputs.Flag(_("Keep the regret option and unpaid premiums"), optional=True)


class Block(OnContract, Blocking):
    pass


class QuoteRow(Input):
    date = inputs.Date(_("Date"))
    value = Quote(_("Quote"), aliases=["quote"])


class Quotation(OnContract):
    side = inputs.Choice(_("Informed as"), SIDES, optional=True)
    usd_quote = Quote(_("Dollar's rate"), optional=True, help_text=_("In reais."))
    base_quote = Quote(
        _("Base currency's or underlying's quote"),
        optional=True,
        help_text=_("A currency in reais or, with a cross rate, per dollar."),
    )
    quoted_quote = Quote(
        _("Quoted currency's rate"), optional=True, help_text=_("In reais or, with a cross rate, per dollar.")
    )
    observations = inputs.Rows(_("Observations"), QuoteRow)


class WithOutstandingFee(OnContract):
    date = inputs.Date(_("Date"), optional=True, help_text=_("Empty means today."))
    outstanding_fee = inputs.Money(_("Outstanding protection fee"), optional=True, min_value=0)
    fee_date = inputs.Date(_("Date that fee is paid"), optional=True)


class Amortization(WithOutstandingFee):
    amount = Amount(_("Amount amortized"), optional=True)
    percent = inputs.Percent(
        _("Percent amortized"),
        optional=True,
        positive=True,
        places=8,
        help_text=_("Of what is left; instead of the amount."),
    )


class CreditEvent(WithOutstandingFee):
    event = inputs.Choice(_("Credit event"), [*CREDIT_EVENTS, ("other", _("Other credit events"))])


class PremiumReport(OnContract):
    amount = inputs.Money(_("Updated premium"), min_value=0)
    date = inputs.Date(
        _("Reference date"), optional=True, help_text=_("Empty means the last business day of last month.")
    )
