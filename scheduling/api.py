from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from plant.api.base import PlantViewSet
from plant.api.records import CodeField, WallClockApiField
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet
from plant.models import Role
from plant.models.fields import NOT_NEGATIVE, POSITIVE
from scheduling.actions import SCHEDULE_ACTIONS
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.forms import ScheduleForm
from scheduling.models import Mark, Pin, Schedule
from scheduling.services import floor
from scheduling.services.schedules import differences, quote_for, schedules_of


class ScheduleSummarySerializer(ResultSerializer):
    start = WallClockApiField()

    class Meta:
        model = Schedule
        fields = [
            *RESULT_FIELDS,
            "start",
            "time_zone",
            "objective",
            "makespan",
            "tardiness",
            "late_orders",
        ]


class ScheduleSerializer(ScheduleSummarySerializer):
    """With the keys of `schedule --json` as well, `operations` among them."""

    out_of_date = serializers.BooleanField()

    class Meta:
        model = Schedule
        fields = [*ScheduleSummarySerializer.Meta.fields, "out_of_date"]

    def to_representation(self, instance: Schedule) -> dict[str, Any]:
        operations = [asdict(operation) for operation in instance.operations]
        return instance.summary | super().to_representation(instance) | {"operations": operations}


class ScheduleViewSet(ResultViewSet):
    """Adopting a schedule publishes it. The setting `replan` starts from the published one."""

    pages = SCHEDULE_ACTIONS
    run_kind = "schedule"
    settings_form = ScheduleForm
    summary_serializer = ScheduleSummarySerializer
    detail_serializer = ScheduleSerializer

    def get_queryset(self) -> QuerySet[Schedule]:
        return schedules_of(self.plant)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True, url_path="changes-from/<int:other>")
    def changes_from(self, request: Request, other: int, **_: Any) -> Response:
        """What moved, and which orders became late, against another schedule."""
        before = get_object_or_404(self.plant.schedules, pk=other)
        after = self.get_object()
        return Response(differences(before, after.clock, after.operations, after.summary["orders"]))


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


class QuoteSerializer(serializers.Serializer):
    part = CodeField("part")
    quantity = serializers.FloatField(validators=POSITIVE)


class QuoteViewSet(PlantViewSet):
    write_role = Role.VIEWER

    @extend_schema(request=QuoteSerializer, responses={200: OpenApiTypes.OBJECT})
    def create(self, request: Request, **_: Any) -> Response:
        """When could this many of a part ship? Nothing is stored, and the published schedule stays."""
        given = self.validated(QuoteSerializer)
        return Response(quote_for(given["part"], given["quantity"]))


router = SimpleRouter(use_regex_path=False)
router.register("schedules", ScheduleViewSet, basename="schedule")
router.register("marks", MarkViewSet, basename="mark")
router.register("pins", PinViewSet, basename="pin")
router.register("quote", QuoteViewSet, basename="quote")
