from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from registry.book import visibility
from registry.delegation.access import DELEGATE
from registry.delegation.models import Delegation, Function
from riskapp.core.listing import columns, filters
from riskapp.core.listing.resource import Bulk, Resource


class Functions(columns.Names):
    def shown(self, value: Any) -> str:
        return "; ".join(str(Function(one).label) for one in value)


class Delegations(Resource):
    name, title, model, key = "delegations", _("Delegations"), Delegation, "code"
    empty = _("No function has been delegated.")
    note = _("Select a row to accept or end it.")
    commands, related = ("delegation.grant",), ("acceptance", "ending")
    pages = (("acting-for", _("Act for another participant"), DELEGATE),)
    bulk = (
        Bulk("delegation.accept", "delegation", _("Accept")),
        Bulk("delegation.end", "delegation", _("End it")),
    )
    columns = (
        columns.Code("code", _("Delegation")),
        columns.Code("grantor", _("Grantor"), "grantor_id"),
        columns.Code("delegate", _("Delegate"), "delegate_id"),
        Functions("functions", _("Functions"), sortable=False),
        columns.Date("start", _("From")),
        columns.Date("end", _("Until")),
        columns.Badge("status", _("Status"), choices=Delegation.Status.choices),
        columns.Moment("accepted_at", _("Accepted at"), "acceptance__at", on_screen=False),
        columns.Code("ended_by", _("Ended by"), "ending__party"),
        columns.Moment("ended_at", _("Ended at"), "ending__at", on_screen=False),
    )
    filters = {"status": filters.choice(_("Status"), "status", Delegation.Status.choices)}

    def rows(self, user: Any) -> QuerySet[Any]:
        if user.party:
            return Delegation.objects.filter(Q(grantor=user.party) | Q(delegate=user.party))
        return visibility.seen_by(user, Delegation.objects.all(), "")


DELEGATIONS = Delegations()
