"""Floor plans over the API."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.actions.floor_plans import FLOOR_PLAN_ACTIONS, floor_plan_download
from cells.floorplan.site import Place
from cells.forms.floor_plans import FloorForm
from cells.models import FloorPlan
from cells.services import floor_plans as services
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet
from plant.api.runs import RunSerializer, accepted
from plant.api.schema import describes_download
from plant.data import LARGEST_NUMBER, LONGEST_CODE


class FloorPlanSummarySerializer(ResultSerializer):
    class Meta:
        model = FloorPlan
        fields = [
            *RESULT_FIELDS,
            "origin",
            "layout",
            "layout_name",
            "period_days",
            "travel",
            "today_travel",
            "moved",
        ]


class FloorPlanSerializer(FloorPlanSummarySerializer):
    """With the keys of `plan_floor --json` as well, `machines` and `few_moves` among them."""

    out_of_date = serializers.BooleanField()

    class Meta:
        model = FloorPlan
        fields = [*FloorPlanSummarySerializer.Meta.fields, "out_of_date"]

    def to_representation(self, instance: FloorPlan) -> dict[str, Any]:
        return super().to_representation(instance) | services.result_of(instance).as_json()


class CoordinateField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        metres = super().to_internal_value(data)
        # Put this way round, it refuses NaN too.
        if not abs(metres) <= LARGEST_NUMBER:
            self.fail("invalid")
        return metres


class PlaceSerializer(serializers.Serializer):
    machine = serializers.CharField(max_length=LONGEST_CODE)
    x = CoordinateField()
    y = CoordinateField()
    rotated = serializers.BooleanField(default=False)
    copy = serializers.IntegerField(default=1, min_value=1)


class HeldSerializer(serializers.Serializer):
    held = PlaceSerializer(many=True, default=list)


class ByHandSerializer(HeldSerializer):
    machines = PlaceSerializer(many=True)


class FewMovesSerializer(serializers.Serializer):
    moved = serializers.IntegerField(min_value=0)


def _places(request: Request, kind: type[serializers.Serializer]) -> dict[str, list[Place]]:
    given = kind(data=request.data)
    given.is_valid(raise_exception=True)
    return {key: [Place(**place) for place in rows] for key, rows in given.validated_data.items()}


def _created(floor_plan: FloorPlan) -> Response:
    return Response(FloorPlanSerializer(floor_plan).data, status.HTTP_201_CREATED)


class FloorPlanViewSet(ResultViewSet):
    pages = FLOOR_PLAN_ACTIONS
    run_kind = "floor"
    settings_form = FloorForm
    summary_serializer = FloorPlanSummarySerializer
    detail_serializer = FloorPlanSerializer

    def get_queryset(self) -> QuerySet[FloorPlan]:
        return services.floor_plans_of(self.plant)

    @describes_download(drawings=True)
    @action(detail=True, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        """The drawing as dxf or svg, or the moves as tables."""
        return floor_plan_download(self.get_object(), suffix, self.user)

    @extend_schema(request=ByHandSerializer, responses={201: FloorPlanSerializer})
    @action(["post"], detail=True, url_path="by-hand")
    def by_hand(self, request: Request, **_: Any) -> Response:
        """Store these places, one for each copy, as a new plan. Collisions are refused by name."""
        source = self.get_object()
        given = _places(request, ByHandSerializer)
        return _created(services.save_by_hand(source, given["machines"], given["held"], self.user))

    @extend_schema(request=HeldSerializer, responses={202: RunSerializer})
    @action(["post"], detail=True, url_path="optimise-rest")
    def optimise_rest(self, request: Request, **_: Any) -> Response:
        """Start a run that keeps the places in `held` and places the other machines anew."""
        source = self.get_object()
        held = _places(request, HeldSerializer)["held"]
        return accepted(services.optimise_rest(source, held, self.user))

    @extend_schema(request=FewMovesSerializer, responses={201: FloorPlanSerializer})
    @action(["post"], detail=True, url_path="keep-few-moves")
    def keep_few_moves(self, request: Request, **_: Any) -> Response:
        """Store the one of `few_moves` that moves so many machines as a plan of its own."""
        source = self.get_object()
        given = FewMovesSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return _created(services.keep_few_moves(source, given.validated_data["moved"], self.user))
