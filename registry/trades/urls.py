from registry.trades.resources import TRADES
from riskapp.core.listing.routes import routes
from riskapp.core.web import navigation

urlpatterns = routes(TRADES, navigation.REGISTRY)
