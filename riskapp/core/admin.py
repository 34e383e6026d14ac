from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.forms import CheckboxSelectMultiple, ChoiceField
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.admin import TOTPDevice

from riskapp.core.actors import Actor, parties
from riskapp.core.dated.admin import register_admin
from riskapp.core.dated.kinds import kinds
from riskapp.core.models import Channel, User
from riskapp.core.roles import role_label


@admin.register(User)
class UserAdmin(DjangoUserAdmin):
    list_display = ("username", "email", "roles", "party", "is_active", "is_superuser", "last_login")
    list_filter = ("is_active",)
    filter_horizontal = ()
    fieldsets = (
        (None, {"fields": ("username", "password", "first_name", "last_name", "email")}),
        (_("Access"), {"fields": ("is_active", "groups", "party", "is_superuser")}),
    )
    add_fieldsets = (
        (
            None,
            {"fields": ("username", "email", "groups", "party", "usable_password", "password1", "password2")},
        ),
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("groups")

    @admin.display(description=_("Roles"))
    def roles(self, user: User) -> str:
        return ", ".join(role_label(group.name) for group in user.groups.all())

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "party":
            return ChoiceField(
                label=_("Participant"),
                choices=[("", ""), *(one for find in parties for one in find())],
                required=False,
            )
        return super().formfield_for_dbfield(db_field, request, **options)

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
            "party": user.party,
            "active": user.is_active,
            "superuser": user.is_superuser,
            "roles": [one.name for one in user.groups.all()],
        }
        Actor(request.user, Channel.SCREEN).record("user.set", {"user": user.username, **access})


for kind in kinds.values():
    register_admin(kind)


admin.site.unregister(TOTPDevice)  # it would show each user's secret
