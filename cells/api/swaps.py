from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.exports.swaps import swaps_table
from cells.models import Layout
from cells.services.layouts import layouts_of
from cells.services.swaps import APPLIED, CHANGED, PENDING, apply_swaps, routing_changes
from plant.api.base import PlantViewSet
from plant.api.schema import describes_download
from plant.web.downloads import download

# Inline, because no class can have a field called `from`.
ROUTING_CHANGES = inline_serializer(
    "RoutingChange",
    {
        "part": serializers.CharField(),
        "plan": serializers.CharField(),
        "step": serializers.FloatField(),
        "from": serializers.CharField(),
        "to": serializers.CharField(),
        "state": serializers.CharField(help_text=f"{PENDING}, {APPLIED} or {CHANGED}."),
        "obstacle": serializers.CharField(help_text="How the step has changed since, if it has."),
    },
    many=True,
)


class ApplySwapsSerializer(serializers.Serializer):
    skip_changed = serializers.BooleanField(
        default=False, write_only=True, help_text="Apply the rest, if steps have changed since."
    )
    applied = serializers.IntegerField(read_only=True, help_text="How many steps moved.")


class SwapViewSet(PlantViewSet):
    """A layout's routing changes."""

    def get_queryset(self) -> QuerySet[Layout]:
        return layouts_of(self.plant)

    @extend_schema(responses=ROUTING_CHANGES, filters=False)
    @action(detail=True)
    def swaps(self, request: Request, **_: Any) -> Response:
        """The steps that move to another machine of their type, and where each stands."""
        changes: Any = routing_changes(self.get_object())
        page = self.paginate_queryset(changes) or []
        return self.get_paginated_response([change.as_json() for change in page])

    @describes_download()
    @action(detail=True, url_path="swaps/export/<slug:suffix>")
    def export_swaps(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        layout = self.get_object()
        return download([swaps_table(layout)], f"{self.plant} - {layout} - routing changes", suffix)

    @extend_schema(request=ApplySwapsSerializer, responses=ApplySwapsSerializer)
    @action(["post"], detail=True, url_path="swaps/apply")
    def apply(self, request: Request, **_: Any) -> Response:
        """Make the changes in the plant's routings. A step that has changed since gives a 409."""
        layout = self.get_object()
        given = self.validated(ApplySwapsSerializer)
        return Response({"applied": apply_swaps(layout, given["skip_changed"])})
