from registry.book.access import READERS
from riskapp.core.roles import grant

grant(READERS, "trades.view_leg")
