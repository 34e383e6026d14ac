from django.urls import path

from registry.book.views.operations import attention
from registry.delegation import views
from registry.delegation.resources import DELEGATIONS
from riskapp.core.listing.routes import routes
from riskapp.core.web import navigation

attention.append(views.offered)
navigation.notices.append(views.acting_notice)

urlpatterns = [
    *routes(DELEGATIONS, navigation.RECORDS),
    path("acting-for/", views.ActingForPage.as_view(), name="acting-for"),
]
