from riskapp.core.roles import RISK_READERS, RISK_STAFF, Role, grant

grant(RISK_READERS, "core.view_parameterchange", "core.view_holiday", "core.view_officesettings")
grant(RISK_STAFF, "core.add_parameterchange", "core.add_import")
grant(
    (Role.RISK_MANAGER,), "core.approve_parameterchange", "core.change_holiday", "core.change_officesettings"
)
grant(RISK_READERS, "core.view_import")
grant((Role.AUDITOR,), "core.view_action")
