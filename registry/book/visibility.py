"""Who sees what. A record that is not a participant's does not exist for it."""

from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from registry.book.access import SEE_ALL
from registry.book.models import Asset, Flag, Operation, Stake
from riskapp.core.errors import FieldRefusal

M = TypeVar("M", bound=Model)


def seen_by(viewer: Any, rows: QuerySet[M], participant_path: str) -> QuerySet[M]:
    """`viewer` is a user or an actor."""
    if viewer.party:
        return rows.filter(**{participant_path: viewer.party})
    return rows if viewer.has_perm(SEE_ALL) else rows.none()


def assets(viewer: Any) -> QuerySet[Asset]:
    return seen_by(viewer, Asset.objects.all(), "stakes__participant")


def operations(viewer: Any) -> QuerySet[Operation]:
    return seen_by(viewer, Operation.objects.all(), "parties__participant")


def holdings(viewer: Any, rows: QuerySet[M], asset_path: str = "asset") -> QuerySet[M]:
    """Rows with an `account`: of the viewer's own holders, or of any holder of an asset that it oversees."""
    rows = rows.exclude(account=None) if viewer.party else rows
    overseen = Stake.objects.filter(participant=viewer.party, sees_holders=True).values("asset")
    own = Q(account__holder__participant=viewer.party) | Q(**{f"{asset_path}__in": overseen})
    return rows.filter(own) if viewer.party else seen_by(viewer, rows, "")


def flags(viewer: Any) -> QuerySet[Flag]:
    """A flag is seen with its operation, or else with its asset or holder."""
    if not viewer.party:
        return seen_by(viewer, Flag.objects.all(), "")
    own = Q(operation__in=operations(viewer)) | Q(operation=None, asset__in=assets(viewer))
    return Flag.objects.filter(own | Q(holder__participant=viewer.party) | Q(participant=viewer.party))


def no_such_asset() -> FieldRefusal:
    return FieldRefusal("not_found", "asset", _("There is no such asset."))


def find_asset(viewer: Any, code: str) -> Asset:
    if asset := assets(viewer).filter(code=code).first():
        return asset
    raise no_such_asset()


def find_operation(viewer: Any, code: str) -> Operation:
    if operation := operations(viewer).select_related("asset").filter(code=code).first():
        return operation
    raise no_such_operation()


def no_such_operation() -> FieldRefusal:
    return FieldRefusal("not_found", "operation", _("There is no such operation."))
