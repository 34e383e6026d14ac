"""Registro, alteração and exclusão (2.3.1 to 2.3.3)."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.book import codes, holders, visibility, workflow
from registry.book.kinds import Description, Kind, register
from registry.book.models import Asset, AssetStatus, Flag, Operation, Status
from registry.derivatives import contracts, events, wording
from registry.derivatives.inputs.operations import Amendment, Exclusion
from registry.derivatives.market import StoredMarket
from registry.derivatives.operations.base import ContractOperation, Situation, confirmers_for, registration_of
from registry.derivatives.products import PRODUCTS, Product
from registry.derivatives.rules.common import Faults
from registry.formulas import records
from registry.formulas.cds import Cds
from registry.formulas.contract import Contract, Outcome, Terms
from registry.formulas.option import Option
from registry.formulas.swap import Swap
from riskapp.core import days
from riskapp.core.errors import FieldRefusal, Refusal, refuse_faults
from riskapp.core.inputs import Values
from riskapp.core.models import Action
from riskapp.core.web.descriptions import compared, described

_BARRIER = ("trigger_in", "trigger_out", "trigger_direction", "trigger_form")
_FORWARD_START = (
    "forward_date",
    "forward_update",
    "forward_value",
    "forward_lag",
    "forward_index",
    "forward_percent",
    "forward_initial_quote",
)
_QUOTED_ON = (
    "base_currency",
    "quoted_currency",
    "underlying",
    "source",
    "cross_rate",
    "average",
    "observations",
)


def _name_own_holders(action: Action, terms: Terms, values: Values, today: date) -> None:
    for side in contracts.SIDES:
        name, is_own = values.get(f"{side}_name"), getattr(terms, f"{side}_participant") == action.party
        if is_own and not (holder := holders.holder_of(action.party, getattr(terms, side), today)).name:
            holders.edit(action, holder, {"name": name})


def _terms_sent(operation: Operation) -> Terms:
    terms: Terms = records.structure(records.PRODUCTS[operation.asset.kind], operation.terms["terms"])
    return terms


@register
class Register(Kind):
    name, label = "register", gettext_lazy("Registration")
    withdrawable = False  # it is excluded instead

    def submit(self, product: Product, action: Action, /, **values: Any) -> Operation:
        sender, today = visibility.sender_of(action), days.enter()
        terms = product.terms_of(values, sender, today)
        parties = contracts.participants_of(terms)
        if sender not in parties:
            raise FieldRefusal(
                "not_a_party", "buyer_participant", _("You must be the buyer's or the seller's participant.")
            )
        asset = Asset.objects.create(code=codes.asset_code(product.prefix), kind=product.name)
        _name_own_holders(action, terms, values, today)
        return workflow.request(action, today, self.name, asset, {"terms": records.dump(terms)}, parties)

    def _contract(self, operation: Operation) -> Contract:
        """While it is pending, its requester may have amended it."""
        return (
            contracts.current(operation.asset)
            if operation.asset.version
            else Contract.new(_terms_sent(operation), operation.date)
        )

    def check(self, operation: Operation, today: date) -> None:
        PRODUCTS[operation.asset.kind].check(self._contract(operation).terms, today, today, StoredMarket())

    def hold(self, operation: Operation, today: date) -> None:
        self._become(AssetStatus.PENDING, operation, today)

    def apply(self, operation: Operation, today: date) -> None:
        if self._become(AssetStatus.REGISTERED, operation, today).terms.start < today:
            workflow.flag(operation, Flag.Code.LATE_REGISTRATION, today)

    def lapse(self, operation: Operation, today: date) -> None:
        self._become(AssetStatus.EXPIRED, operation, today)

    def _become(self, status: AssetStatus, operation: Operation, today: date) -> Contract:
        contract = replace(self._contract(operation), status=status.value)
        contracts.store(operation, today, Outcome(contract), StoredMarket())
        return contract

    def describe(self, operation: Operation) -> Description:
        asset, product = operation.asset, PRODUCTS[operation.asset.kind]
        is_pending = operation.status == Status.PENDING
        terms = (
            contracts.version(asset, asset.version)
            if is_pending
            else asset.versions.filter(operation=operation).latest("number").contract
        ).terms
        stated = product.stated(terms)
        amended = compared(product.input, product.stated(_terms_sent(operation)), stated)
        return Description(
            wording.sentence(terms), described(product.input, stated), amended, terms=records.dump(terms)
        )


@register
class Amend(Kind):
    name, label = "amend", gettext_lazy("Amendment")

    def submit(self, product: Product, action: Action, /, asset: str, kind: str, **values: Any) -> Operation:
        visibility.sender_of(action)
        record, today = workflow.enter_asset(action, asset)
        if record.kind != product.name:
            raise FieldRefusal(
                "wrong_product", "asset", _("This operation does not apply to this type of asset.")
            )
        before = contracts.current(record).terms
        merged = _merged(product, before, values)
        terms = product.terms_of(merged, action.party, today)
        _name_own_holders(action, terms, values, today)
        sent, parties = {"kind": kind, "terms": records.dump(terms)}, contracts.participants_of(before)
        return workflow.request(
            action, today, self.name, record, sent, parties, confirmers=confirmers_for(record, action, self)
        )

    def _amended(self, operation: Operation, today: date) -> Situation:
        now, terms = (
            Situation(contracts.current(operation.asset), today, StoredMarket()),
            _terms_sent(operation),
        )
        if now.contract.status != AssetStatus.PENDING:
            now.require_available()
        if terms == now.terms:
            raise Refusal("unchanged", _("These values are already in force."))
        refuse_faults(_frozen_faults(now.contract, terms))
        PRODUCTS[operation.asset.kind].check(
            terms, now.contract.registered_on, min(today, now.terms.maturity), now.market
        )
        return replace(now, contract=_under_new_terms(now.contract, terms, operation.terms["kind"], today))

    def check(self, operation: Operation, today: date) -> None:
        self._amended(operation, today)

    def apply(self, operation: Operation, today: date) -> None:
        after = self._amended(operation, today)
        contracts.store(operation, today, Outcome(after.contract), after.market)
        workflow.flag(operation, Flag.Code.AMENDMENT, today)
        events.note_waiting(operation.asset, after.contract, after.market, today)

    def describe(self, operation: Operation) -> Description:
        product, before = (
            PRODUCTS[operation.asset.kind],
            contracts.version(operation.asset, operation.version).terms,
        )
        changes = compared(product.input, product.stated(before), product.stated(_terms_sent(operation)))
        summary = _("The contract becomes: %(terms)s") % {"terms": wording.sentence(_terms_sent(operation))}
        return Description(summary, described(Amendment, {"kind": operation.terms["kind"]}), changes)


def _merged(product: Product, before: Terms, values: Values) -> Values:
    merged: Values = records.dump(before)
    for side in contracts.SIDES:  # a new holder does not inherit the old one's account, nor the reverse
        for given, other in ((side, f"{side}_account"), (f"{side}_account", side)):
            if values.get(given) and values[given] != merged.get(given):
                merged.pop(other, None)
    if values.get("underlying") not in (None, merged.get("underlying")):
        merged.pop("quoted_currency")
    merged |= values
    required = (name for name, field in product.input().fields.items() if field.required)
    refuse_faults([(name, _("A value is required.")) for name in required if merged.get(name) is None])
    return merged


def _differing(before: Terms, after: Terms, names: Collection[str]) -> list[str]:
    return [name for name in names if getattr(before, name, None) != getattr(after, name, None)]


def _frozen_faults(contract: Contract, terms: Terms) -> Faults:
    before = contract.terms
    for name in _differing(before, terms, ("buyer_participant", "seller_participant")):
        yield name, _("Changing the participant takes a transfer.")
    is_ndf = not isinstance(terms, Swap | Option | Cds) and contract.status == AssetStatus.REGISTERED
    kept = before.premiums if is_ndf else [one for one in contract.paid if one in before.premiums]
    if Counter(kept) - Counter(terms.premiums):
        yield (
            "premiums",
            _("An NDF's premiums cannot change, but more can be added.")
            if is_ndf
            else _("A premium that was paid cannot change."),
        )
    if contract.paid and (isinstance(before, Option) or (isinstance(before, Swap) and before.regret_holder)):
        for name in _differing(
            before, terms, ("unit_premium", "premium_date", "regret_holder", "regret_premium")
        ):
            yield name, _("A premium that was paid cannot change.")
    if isinstance(terms, Swap) and contract.fixed is not None:
        for name in _differing(before, terms, ("notional", *_FORWARD_START)):
            yield name, _("The base was already corrected with this.")
    if _remaining_under(contract, terms) <= 0:
        yield (
            "obligation_amount" if isinstance(terms, Cds) else "notional",
            _("Nothing would remain after what was terminated or amortized."),
        )


def _remaining_under(contract: Contract, terms: Terms) -> Any:
    if isinstance(terms, Cds):
        return terms.protected(terms.obligation_amount - contract.obligation_amortized)
    return contract.remaining + terms.base - contract.terms.base


def _under_new_terms(contract: Contract, terms: Terms, kind: str, today: date) -> Contract:
    before = contract.terms
    after = replace(
        contract,
        terms=terms,
        original=contract.original + terms.base - before.base,
        remaining=_remaining_under(contract, terms),
    )
    if _differing(before, terms, _QUOTED_ON):
        after = replace(after, quote=None)
    if not isinstance(terms, Swap) and _differing(before, terms, (*_FORWARD_START, *_QUOTED_ON[:3])):
        after = replace(after, fixed=None)
    if _differing(before, terms, (*_BARRIER, *_QUOTED_ON[:3])):
        # A rectification says what always held; an addendum holds from today.
        is_new = kind == "addendum"
        keeps_knock_in = is_new and not _differing(before, terms, ["trigger_in"])
        after = replace(
            after,
            watched_from=today if is_new else None,
            knocked_in=contract.knocked_in if keeps_knock_in else None,
        )
    return after


@register
class Exclude(ContractOperation):
    name, label, input = "exclude", gettext_lazy("Exclusion"), Exclusion

    def is_offered(self, contract: Contract) -> bool:
        return super().is_offered(contract) and not (
            contract.terminated or contract.obligation_amortized or contract.credit_events
        )

    def effect(self, now: Situation, values: Values) -> Outcome:
        contract = now.contract
        if contract.status != AssetStatus.PENDING:
            now.require_available()
        if contract.terminated:
            raise Refusal(
                "already_terminated", _("A contract that was terminated, even in part, cannot be excluded.")
            )
        if contract.obligation_amortized or contract.credit_events:
            raise Refusal(
                "has_credit_history", _("A CDS with an amortization or a credit event cannot be excluded.")
            )
        return Outcome(replace(contract, status=AssetStatus.EXCLUDED.value))

    def apply(self, operation: Operation, today: date) -> None:
        was_pending = operation.asset.status == AssetStatus.PENDING
        super().apply(operation, today)
        if was_pending:
            workflow.mark_cancelled(registration_of(operation.asset), operation.action, today)

    def flags(self, now: Situation, values: Values) -> Collection[str]:
        return [Flag.Code.LATE_EXCLUSION] if now.contract.registered_on < now.today else []

    def words(self, now: Situation, values: Values) -> str:
        return _("Removes the contract from the registry. Nothing more is paid on it.")
