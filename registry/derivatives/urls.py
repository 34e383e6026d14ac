from django.urls import path

from registry.book.views.operations import attention
from registry.derivatives import views
from registry.derivatives.resources import CONTRACTS, PRICES
from riskapp.core.listing.routes import routes
from riskapp.core.web import navigation

attention.append(views.waiting_contracts)

urlpatterns = [
    *routes(CONTRACTS, navigation.REGISTRY),
    *routes(PRICES),
    path("contracts/<str:code>/", views.ContractPage.as_view(), name="contract"),
]
