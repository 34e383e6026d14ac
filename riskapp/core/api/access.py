from typing import Any

import knox.auth
from django.utils.translation import gettext_lazy as _
from rest_framework.authentication import get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from riskapp.core import delegation
from riskapp.core.commands import Actor
from riskapp.core.models import Channel


class TokenAuthentication(knox.auth.TokenAuthentication):
    """`Authorization: Bearer …`, or `Token …`."""

    def authenticate(self, request: Request) -> Any:
        scheme, _space, token = get_authorization_header(request).partition(b" ")
        if scheme.lower() not in (b"bearer", b"token"):
            return None
        if not token.strip().isalnum():
            raise AuthenticationFailed(_("The token is malformed."))
        user, record = self.authenticate_credentials(token.strip())
        user.scope = record.scope
        if party := request.headers.get("On-Behalf-Of", "").upper():
            if not delegation.may_consult(party, user.party):
                raise delegation.refusal()
            user = user.acting_for(party)
        return user, record

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class HasViewPermission(BasePermission):
    """Every view names its `permission`; None lets in anyone who is signed in."""

    message = _("Your role does not allow this.")

    def has_permission(self, request: Request, view: Any) -> bool:
        return request.user.is_authenticated and (
            view.permission is None or request.user.has_perm(view.permission)
        )


def actor_of(request: Any) -> Actor:
    return Actor(request.user, Channel.API)
