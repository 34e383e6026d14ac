from django.conf import settings
from django.contrib import admin
from django.urls import include, path

_own_apps = [name for name in settings.INSTALLED_APPS if name.startswith(("riskapp.", "registry."))]

urlpatterns = [
    path("admin/", admin.site.urls),
    *(path("", include(f"{name}.urls")) for name in _own_apps if ".apps." not in name),
]

handler400 = "riskapp.core.web.failures.bad_request"
handler403 = "riskapp.core.web.failures.forbidden"
handler404 = "riskapp.core.web.failures.not_found"
handler500 = "riskapp.core.web.failures.server_error"
