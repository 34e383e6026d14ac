from datetime import date
from typing import ClassVar

from django.utils.translation import gettext as _

from registry.book import assets, workflow
from registry.book.kinds import Description, Kind
from registry.book.models import Asset, Operation
from registry.funds import entities, wording
from registry.funds.models import Fund, Quota
from riskapp.core.errors import FieldRefusal, Refusal
from riskapp.core.inputs import Input, Values
from riskapp.core.models import Action
from riskapp.core.web.descriptions import compared, described


def enter_fund(action: Action, cnpj: str) -> tuple[Fund, date]:
    try:
        asset, today = workflow.enter_asset(action, cnpj)
    except Refusal as refusal:
        if refusal.code != "not_found":
            raise
        raise FieldRefusal("not_found", "fund", _("There is no such fund.")) from None
    fund = Fund.objects.get(pk=asset.pk)
    fund.asset = asset
    return fund, today


def enter_quota(action: Action, code: str, fund: str | None = None) -> tuple[Quota, date]:
    asset, today = workflow.enter_asset(action, code)
    quota = Quota.objects.select_related("fund__asset").filter(pk=asset.pk).first()
    if quota is None:
        assets.wrong_product()
    if fund not in (None, quota.fund.asset.code):
        raise FieldRefusal("wrong_fund", "fund", _("The quota belongs to another fund."))
    quota.asset = asset
    return quota, today


class Administrative(Kind):
    """What an administrator does alone. Its command makes the change, and this records it."""

    input: ClassVar[type[Input]]
    exclusive = False

    def apply(self, operation: Operation, today: date) -> None:
        """Nothing is left to do: it is never pending."""

    @classmethod
    def record(cls, action: Action, today: date, asset: Asset, terms: Values) -> Operation:
        return workflow.request(
            action, today, cls.name, asset, terms, entities.followers(asset), confirmers=()
        )

    def describe(self, operation: Operation) -> Description:
        summary, terms = f"{self.label}: {wording.name_of(operation.asset)}.", operation.terms
        if "before" in terms:
            return Description(summary, changes=compared(self.input, terms["before"], terms["after"]))
        return Description(summary, described(self.input, terms))
