from registry.funds.models.funds import Fund, Link
from registry.funds.models.quotas import FundEvent, IssuanceAccount, Issue, Movement, Quota, QuotaValue
from registry.funds.models.reconciliation import Difference, Mapping, Reconciliation

__all__ = [
    "Difference",
    "Fund",
    "FundEvent",
    "IssuanceAccount",
    "Issue",
    "Link",
    "Mapping",
    "Movement",
    "Quota",
    "QuotaValue",
    "Reconciliation",
]
