"""Routes for schedules and quotes."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.api.records import CodeField, WallClockApiField
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet
from plant.models import Role
from plant.models.fields import POSITIVE
from scheduling.actions import SCHEDULE_ACTIONS
from scheduling.engine.operations import Operation
from scheduling.forms import ScheduleForm
from scheduling.models import Schedule
from scheduling.models.schedules import OPERATION_FIELDS, STINT_FIELDS
from scheduling.services.explanations import explanation_json, explanations
from scheduling.services.schedules import changes_between, quote_for, schedules_of
from scheduling.services.work_lists import work_lists


def _operation_json(op: Operation) -> dict[str, Any]:
    """As `asdict`, whose deep copies take too long for thousands."""
    values = {name: getattr(op, name) for name in OPERATION_FIELDS}
    values["crew"] = tuple(
        {name: getattr(stint, name) for name in STINT_FIELDS} for stint in op.crew
    )
    return values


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
        operations = [_operation_json(operation) for operation in instance.operations]
        summary = {key: value for key, value in instance.summary.items() if key != "basis"}
        return (
            {"notes": []}
            | summary
            | super().to_representation(instance)
            | {"operations": operations}
        )


class WhySerializer(serializers.Serializer):
    order = serializers.CharField(help_text="Its code in this schedule.")
    step = serializers.FloatField(required=False, help_text="Without it, every step of the order.")


class WorkListsSerializer(serializers.Serializer):
    operator = serializers.CharField(required=False, help_text="Without it, everyone with work.")
    day = serializers.DateField(required=False, help_text="Without it, the next with work.")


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
        return Response(changes_between(before, self.get_object()))

    @extend_schema(parameters=[WhySerializer], responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def why(self, request: Request, **_: Any) -> Response:
        """What each step of an order waited for, and why it is on its machine."""
        schedule = self.get_object()
        asked = WhySerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        found, notes = explanations(schedule, **asked.validated_data)
        return Response({"steps": list(map(explanation_json, found)), "notes": notes})

    @extend_schema(parameters=[WorkListsSerializer], responses=OpenApiTypes.OBJECT)
    @action(detail=True, url_path="work-lists")
    def lists_by_person(self, request: Request, **_: Any) -> Response:
        """Each person's tasks on one day. Times are minutes from the schedule's start."""
        schedule = self.get_object()
        asked = WorkListsSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        return Response(asdict(work_lists(schedule, **asked.validated_data)))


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
