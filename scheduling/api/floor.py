"""Routes for what has happened on the shop floor, and for pins."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.api.records import CodeField, WallClockApiField
from plant.models.fields import NOT_NEGATIVE
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.models import Mark, Pin
from scheduling.services import floor


class StepSerializer(serializers.Serializer):
    order = CodeField("order")
    step = serializers.FloatField(validators=NOT_NEGATIVE)


class NewMarkSerializer(StepSerializer):
    state = serializers.ChoiceField([STARTED, DONE, PLANNED])
    at = WallClockApiField(required=False)


class UntilSerializer(serializers.Serializer):
    until = WallClockApiField()


class MarkSerializer(serializers.ModelSerializer):
    order = serializers.CharField()
    machine = serializers.CharField()

    class Meta:
        model = Mark
        fields = ["order", "plan", "step", "machine", "state", "start", "end"]


class MarkViewSet(mixins.ListModelMixin, PlantViewSet):
    serializer_class = MarkSerializer
    filterset_fields = ["order__code", "machine__code", "state"]

    def get_queryset(self) -> QuerySet[Mark]:
        return self.plant.marks.select_related("order", "machine")

    @extend_schema(
        request=NewMarkSerializer, responses={200: {"type": "array", "items": {"type": "object"}}}
    )
    def create(self, request: Request, **_: Any) -> Response:
        """Mark a step of the published schedule as started or done, or as planned again."""
        given = self.validated(NewMarkSerializer)
        order = given["order"]
        floor.mark_step(order, given["step"], given["state"], given.get("at"), self.user)
        marks = self.get_queryset().filter(order=order)
        return Response(MarkSerializer(marks, many=True).data)

    @extend_schema(request=UntilSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=False, url_path="as-planned")
    def as_planned(self, request: Request, **_: Any) -> Response:
        """Take it that the published schedule was followed until a time."""
        until = self.validated(UntilSerializer)["until"]
        marked = floor.mark_as_planned_until(self.plant, until, self.user)
        return Response({"marked": marked})


class NewPinSerializer(StepSerializer):
    machine = CodeField("machine")
    start = WallClockApiField(required=False, allow_null=True)


class PinSerializer(serializers.ModelSerializer):
    order = serializers.CharField()
    machine = serializers.CharField()

    class Meta:
        model = Pin
        fields = ["id", "order", "plan", "step", "machine", "start"]


class PinViewSet(mixins.ListModelMixin, mixins.DestroyModelMixin, PlantViewSet):
    serializer_class = PinSerializer
    filterset_fields = ["order__code", "machine__code"]

    def get_queryset(self) -> QuerySet[Pin]:
        return self.plant.pins.select_related("order", "machine")

    @extend_schema(request=NewPinSerializer, responses={201: PinSerializer})
    def create(self, request: Request, **_: Any) -> Response:
        """Pin a step of the published schedule to a machine and, with `start`, to a time."""
        given = self.validated(NewPinSerializer)
        pin = floor.pin_step(
            given["order"], given["step"], given["machine"], given.get("start"), self.user
        )
        return Response(PinSerializer(pin).data, status=status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Pin) -> None:
        floor.unpin(instance)
