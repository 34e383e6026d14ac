from django.urls import path

from riskapp.core.listing.routes import routes
from riskapp.core.web import navigation
from riskapp.corporate import resources, views
from riskapp.margin.views import account_panels

account_panels.append(("corporate/panel.html", views.account_panel))
navigation.notices.append(views.overdue_notice)

urlpatterns = [
    *routes(resources.EVENTS, navigation.MARKET),
    *routes(resources.PORTFOLIOS, navigation.MARKET),
    *routes(resources.BASKET_REQUESTS, navigation.BOOK),
    *routes(resources.ADJUSTMENTS),
    path("corporate-events/<int:number>/", views.EventPage.as_view(), name="corporate-event"),
    path("index-portfolios/<int:number>/", views.PortfolioPage.as_view(), name="index-portfolio"),
]
