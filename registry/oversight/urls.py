from typing import Any

from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _

from registry.book.views.operations import attention
from registry.oversight import cases, reports, resources, views
from registry.oversight.access import SUPERVISE, VIEW_REPORTS
from registry.oversight.models import Case
from registry.oversight.reports.dated import Report
from riskapp.core.listing.routes import routes
from riskapp.core.web import navigation


def _to_decide(user: Any) -> int:
    return cases.seen_by(user).filter(status__in=(Case.Status.ANSWERED, Case.Status.OVERDUE)).count()


def _report_routes(report: Report, section: navigation.Section | None = None) -> list[URLPattern]:
    return routes(report, section, views.ReportPage.as_view(resource=report, permission=report.permission))


attention.append(views.awaiting)
navigation.add(navigation.SUPERVISION, resources.QUEUE.title, resources.QUEUE.name, SUPERVISE, _to_decide)
navigation.add(navigation.OVERSIGHT, _("Reports"), "reports", VIEW_REPORTS)
_UNLISTED = (
    resources.QUEUE,
    resources.FINDINGS,
    resources.COMPARISONS,
    resources.DIFFERENCES,
    resources.CONFIRMATIONS,
)

urlpatterns = [
    *_report_routes(reports.CLOSING_POSITIONS, navigation.OVERSIGHT),
    *(route for one in reports.REPORTS for route in _report_routes(one)),
    *routes(resources.CASES, navigation.OVERSIGHT),
    *(route for one in _UNLISTED for route in routes(one)),
    path("cases/<str:code>/", views.CasePage.as_view(), name="case"),
    path("api/v1/case-proofs/<str:code>/", views.ProofFile.as_view(), name="api-case-proof"),
    path("reports/", views.ReportsPage.as_view(), name="reports"),
]
