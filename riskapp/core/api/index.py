from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from riskapp.core.api.access import actor_of
from riskapp.core.commands import catalogue
from riskapp.core.listing.routes import resources


class Index(APIView):
    permission = None

    @extend_schema(
        responses=OpenApiTypes.OBJECT, summary="What this token may use", operation_id="index", tags=["index"]
    )
    def get(self, request: Request) -> Response:
        actor = actor_of(request)
        return Response(
            {
                "user": request.user.get_username(),
                **{
                    title: {
                        name: request.build_absolute_uri(reverse(f"api-{name}"))
                        for name, one in sorted(offered.items())
                        if actor.can(one.permission)
                    }
                    for title, offered in (("resources", resources), ("commands", catalogue))
                },
            }
        )
