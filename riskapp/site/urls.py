from typing import Any

from django.urls import URLPattern
from django.utils.translation import gettext as _

from riskapp.core.web import navigation
from riskapp.site import seeding


def _demo_notice(user: Any) -> str | None:
    return _("Demo: everything named DEMO is invented, prices included.") if seeding.is_demo() else None


navigation.notices.append(_demo_notice)
urlpatterns: list[URLPattern] = []
