from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from riskapp.core import inputs
from riskapp.margin import accounts
from riskapp.margin.overview import overview
from riskapp.margin.resources import ACCOUNTS


class MarginView(APIView):
    permission = "margin.view_accountmargin"


class Overview(MarginView):
    @extend_schema(responses=OpenApiTypes.OBJECT, summary="The dashboard's figures")
    def get(self, request: Request) -> Response:
        return Response(overview())


class Explanation(MarginView):
    @extend_schema(
        parameters=[accounts.View], responses=OpenApiTypes.OBJECT, summary="An account's margin, line by line"
    )
    def get(self, request: Request, account: str) -> Response:
        view = inputs.validated(accounts.View, request.query_params.dict())
        return Response(accounts.explain_account(ACCOUNTS.find(request.user, account), **view))


class WhatIf(MarginView):
    @extend_schema(
        request=accounts.Hypothesis,
        responses=OpenApiTypes.OBJECT,
        summary="Margin after trades and price moves; stores nothing",
    )
    def post(self, request: Request, account: str) -> Response:
        hypothesis = inputs.validated(accounts.Hypothesis, request.data)
        return Response(accounts.what_if(ACCOUNTS.find(request.user, account), **hypothesis))
