"""What a change would do, asked of whichever app can tell."""

from collections.abc import Callable
from datetime import datetime

from riskapp.core.dated.kinds import Kind
from riskapp.core.inputs import Values
from riskapp.core.models import Parameter

PERMISSION = "margin.view_accountmargin"  # an impact names accounts
Estimator = Callable[[Kind, list[Parameter], datetime | None], list[Values]]
_estimators: list[Estimator] = []


def estimates(estimator: Estimator) -> Estimator:
    _estimators.append(estimator)
    return estimator


def of(kind: Kind, versions: list[Parameter], at: datetime | None) -> list[Values]:
    if not versions or not kind.affects_margin:
        return []
    return [entry for estimator in _estimators for entry in estimator(kind, versions, at)]
