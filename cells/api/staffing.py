"""Staffing plans for managers, and the roster for everyone, over the API."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.actions.staffing import STAFFING_ACTIONS, roster_download
from cells.forms.staffing import StaffingForm
from cells.models import StaffingPlan
from plant.api.base import PlantViewSet
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet
from plant.api.runs import describes_start, started
from plant.api.schema import describes_download
from plant.models import Role


class StaffingPlanSummarySerializer(ResultSerializer):
    total_cost = serializers.FloatField()

    class Meta:
        model = StaffingPlan
        fields = [*RESULT_FIELDS, "layout_name", "total_cost"]


class StaffingPlanSerializer(StaffingPlanSummarySerializer):
    """With the keys of `plan_staff --json` as well, `costs` and `assignments` among them."""

    out_of_date = serializers.BooleanField()
    alternative = serializers.SerializerMethodField(
        help_text="The id of the plan that was stored with this one, with or without releases."
    )

    class Meta:
        model = StaffingPlan
        fields = [*StaffingPlanSummarySerializer.Meta.fields, "out_of_date", "alternative"]

    def get_alternative(self, plan: StaffingPlan) -> int | None:
        other = plan.alternative()
        return other.pk if other else None

    def to_representation(self, instance: StaffingPlan) -> dict[str, Any]:
        return super().to_representation(instance) | instance.details


class StaffingPlanViewSet(ResultViewSet):
    read_role = Role.MANAGER
    write_role = Role.MANAGER
    pages = STAFFING_ACTIONS
    run_kind = "staffing"
    settings_form = StaffingForm
    summary_serializer = StaffingPlanSummarySerializer
    detail_serializer = StaffingPlanSerializer

    def get_queryset(self) -> QuerySet[StaffingPlan]:
        return self.plant.staffingplans.defer("details")

    @describes_start(StaffingForm)
    @action(["post"], detail=False)
    def sweep(self, request: Request, **_: Any) -> Response:
        """Start a run that plans cells and staff together for each λ from 0.1 to 0.9."""
        return started(self, "sweep", StaffingForm)


class RosterSerializer(serializers.Serializer):
    cell = serializers.CharField()
    machine = serializers.CharField()
    operator = serializers.CharField()
    name = serializers.CharField()


class RosterViewSet(PlantViewSet):
    serializer_class = RosterSerializer
    filter_backends = ()

    def list(self, request: Request, **_: Any) -> Response:
        """Who works where in the adopted plan."""
        adopted = self.plant.staffingplans.filter(adopted=True).first()
        roster = adopted.roster() if adopted else []
        return self.get_paginated_response(self.paginate_queryset(roster))

    @describes_download()
    @action(detail=False, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        return roster_download(self.plant, suffix)
