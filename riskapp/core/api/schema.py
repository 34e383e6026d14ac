from typing import Any

from django.utils import translation
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from riskapp.core.api.errors import ErrorShape


class Schema(AutoSchema):
    def get_description(self, *_operation: Any) -> str:
        return ""  # a docstring here is for the code's readers

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        refusal = self._get_response_for_code(ErrorShape, "4XX", direction=direction)
        return {
            **super()._get_response_bodies(direction),
            "4XX": {**refusal, "description": "Refused; nothing changed."},
        }


class BearerToken(OpenApiAuthenticationExtension):
    target_class = "riskapp.core.api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Description(SpectacularAPIView):
    """Working it out takes seconds, and anyone may ask, so each process does it once for each language."""

    _kept: dict[str, Any] = {}

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self._get_schema_response(request)  # in the request's language; `lang` would name any

    def _get_schema_response(self, request: Request) -> Response:
        language = translation.get_language()
        if language not in self._kept:
            self._kept[language] = super()._get_schema_response(request).data
        return Response(self._kept[language])
