"""Routes for the routing of one order, and for facts that no longer fit the plant's data."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.api.records import CodeField
from plant.data import LONGEST_TEXT
from plant.models import Order
from plant.models.fields import NOT_NEGATIVE
from scheduling.services import floor
from scheduling.services.order_progress import progress_of


class OrderCodeSerializer(serializers.Serializer):
    order = CodeField("order")


class AddedStepSerializer(OrderCodeSerializer):
    after = serializers.FloatField(validators=NOT_NEGATIVE, help_text="A step, or 0 for first.")
    machine = CodeField("machine")
    run_minutes = serializers.FloatField(
        validators=NOT_NEGATIVE, default=None, help_text="For one piece."
    )
    setup_minutes = serializers.FloatField(validators=NOT_NEGATIVE, default=None)
    operation = serializers.CharField(default="", allow_blank=True, max_length=LONGEST_TEXT)


class OrderStepSerializer(OrderCodeSerializer):
    step = serializers.FloatField()


def _routing_of(order: Order) -> dict[str, Any]:
    progress = progress_of(order)
    return {
        "order": order.code,
        "keeps_older_routing": progress.keeps_older_routing,
        "routing": [
            asdict(row) | {"state": step.state, "added": step.is_added}
            for step in progress.steps
            for row in step.rows
        ],
    }


class OrderRoutingViewSet(PlantViewSet):
    pagination_class = None
    filter_backends = ()

    @extend_schema(parameters=[OrderCodeSerializer], responses=OpenApiTypes.OBJECT)
    def list(self, request: Request, **_: Any) -> Response:
        """The routing that an order follows: once it has started, the one that it started with."""
        asked = OrderCodeSerializer(data=request.query_params, context={"view": self})
        asked.is_valid(raise_exception=True)
        return Response(_routing_of(asked.validated_data["order"]))

    @extend_schema(request=AddedStepSerializer, responses={201: OpenApiTypes.OBJECT})
    @action(["post"], detail=False, url_path="add-step")
    def add_step(self, request: Request, **_: Any) -> Response:
        """Add a step, such as rework, to this order alone. `step` is the number that it gets."""
        given = self.validated(AddedStepSerializer)
        step = floor.add_step(**given, user=self.user)
        return Response(_routing_of(given["order"]) | {"step": step}, status.HTTP_201_CREATED)

    @extend_schema(parameters=[OrderStepSerializer], responses={200: OpenApiTypes.OBJECT})
    @action(["delete"], detail=False, url_path="added-step")
    def remove_step(self, request: Request, **_: Any) -> Response:
        """Remove a step that was added to this order and has not begun."""
        asked = OrderStepSerializer(data=request.query_params, context={"view": self})
        asked.is_valid(raise_exception=True)
        floor.remove_step(**asked.validated_data, user=self.user)
        return Response(_routing_of(asked.validated_data["order"]))

    @extend_schema(request=OrderCodeSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=False, url_path="update")
    def take_todays(self, request: Request, **_: Any) -> Response:
        """Give the order its part's routing of today for what is left. Its marks stay."""
        order = self.validated(OrderCodeSerializer)["order"]
        floor.update_routing(order, self.user)
        return Response(_routing_of(order))


class ClashSerializer(serializers.Serializer):
    order = serializers.CharField()
    text = serializers.CharField()


class ClashViewSet(PlantViewSet):
    serializer_class = ClashSerializer
    filter_backends = ()

    def list(self, request: Request, **_: Any) -> Response:
        """Marks that no longer fit the plant's data, and what a schedule makes of each."""
        page = self.paginate_queryset(floor.clashes(self.plant))
        return self.get_paginated_response(ClashSerializer(page, many=True).data)
