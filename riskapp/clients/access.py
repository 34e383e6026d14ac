from riskapp.core import feed
from riskapp.core.roles import RISK_READERS, RISK_STAFF, grant

grant(RISK_READERS, "clients.view_client", "clients.view_account", "clients.view_position")
grant(RISK_READERS, "clients.view_cashentry", "clients.view_positionentry")
grant(RISK_STAFF, "clients.change_client", "clients.change_account")
grant(RISK_STAFF, "clients.add_cashentry", "clients.add_positionentry")


grant(RISK_READERS, "clients.view_block", "clients.view_due", "clients.view_loan", "clients.view_lockup")
grant(RISK_STAFF, "clients.add_block", "clients.change_block", "clients.change_loan", "clients.change_lockup")
feed.staff_audiences[feed.RISK] = "clients.view_account"
