from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.forms import CheckboxSelectMultiple
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from riskapp.core.commands import Actor
from riskapp.core.dated.admin import register_admin
from riskapp.core.dated.kinds import kinds
from riskapp.core.models import Channel, User
from riskapp.core.roles import role_label


@admin.register(User)
class UserAdmin(DjangoUserAdmin):
    list_display = ("username", "email", "roles", "is_active", "is_superuser", "last_login")
    list_filter = ("is_active",)
    filter_horizontal = ()
    fieldsets = (
        (None, {"fields": ("username", "password", "first_name", "last_name", "email")}),
        (_("Access"), {"fields": ("is_active", "groups", "is_superuser")}),
    )
    add_fieldsets = (
        (None, {"fields": ("username", "email", "groups", "usable_password", "password1", "password2")}),
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("groups")

    @admin.display(description=_("Roles"))
    def roles(self, user: User) -> str:
        return ", ".join(role_label(group.name) for group in user.groups.all())

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        field: Any = db_field.formfield(widget=CheckboxSelectMultiple, label=_("Roles"), help_text="")
        field.label_from_instance = lambda group: role_label(group.name)
        return field

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # records name their author; deactivate instead

    def save_related(self, request: Any, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        user = form.instance
        access = {
            "active": user.is_active,
            "superuser": user.is_superuser,
            "roles": [one.name for one in user.groups.all()],
        }
        Actor(request.user, Channel.SCREEN).record("user.set", {"user": user.username, **access})


for kind in kinds.values():
    register_admin(kind)
