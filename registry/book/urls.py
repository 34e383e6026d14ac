from typing import Any

from django.urls import path

from registry.book import resources
from registry.book.views import operations, people
from riskapp.core.listing.routes import routes
from riskapp.core.web import navigation


def _awaiting(user: Any) -> int:
    return resources.INBOX.rows(user).count() if user.party else 0


navigation.add(navigation.REGISTRY, resources.INBOX.title, "inbox", resources.INBOX.permission, _awaiting)
_LISTS = (
    resources.OPERATIONS,
    resources.PAYMENTS,
    resources.BALANCES,
    resources.HOLDERS,
    resources.PARTICIPANTS,
    resources.FLAGS,
)

urlpatterns = [
    *routes(resources.INBOX, page=operations.InboxPage.as_view()),
    *(route for one in _LISTS for route in routes(one, navigation.RECORDS)),
    *routes(resources.ENTRIES),
    path("operations/<str:code>/", operations.OperationPage.as_view(), name="operation"),
    path("assets/<str:code>/", operations.AssetLink.as_view(), name="asset"),
    path("participants/<str:code>/", people.ParticipantPage.as_view(), name="participant"),
    path("holders/<str:participant>/<str:document>/", people.HolderPage.as_view(), name="holder"),
]
