from django.urls import path

from riskapp.core.listing.routes import routes
from riskapp.core.pages.commands import own_pages
from riskapp.core.web import navigation
from riskapp.margin.views import account_panels
from riskapp.orders import views
from riskapp.orders.resources import FILLS, ORDERS

account_panels.append(("orders/panel.html", views.account_panel))
own_pages["order.submit"] = views.TicketPage.as_view()

urlpatterns = [
    *routes(ORDERS, navigation.RISK),
    *routes(FILLS, navigation.BOOK),
    path("orders/<int:number>/", views.OrderPage.as_view(), name="order"),
]
