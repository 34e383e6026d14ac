from django.urls import path

from registry.book.views.operations import attention
from registry.funds import resources
from registry.funds.views import funds, reconciliation
from riskapp.core.listing.routes import routes
from riskapp.core.web import navigation

attention.append(reconciliation.unresolved)
_UNLISTED = (
    resources.VALUES,
    resources.EVENTS,
    resources.MOVEMENTS,
    resources.MAPPINGS,
    resources.DIFFERENCES,
)

urlpatterns = [
    *routes(resources.FUNDS, navigation.REGISTRY),
    *routes(resources.QUOTAS, navigation.REGISTRY),
    *routes(resources.RECONCILIATIONS, navigation.REGISTRY, **reconciliation.UPLOADING),
    *(route for one in _UNLISTED for route in routes(one)),
    path("funds/<str:cnpj>/", funds.FundPage.as_view(), name="fund"),
    path("quotas/<str:code>/", funds.QuotaPage.as_view(), name="quota"),
    path("statement/", funds.StatementPage.as_view(), name="statement"),
    path("reconciliations/new/", reconciliation.LoadPage.as_view(), name="reconciliation-new"),
    path("reconciliations/<int:number>/", reconciliation.RunPage.as_view(), name="reconciliation"),
]
