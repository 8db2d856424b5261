"""Business cases over the API."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.actions.business_cases import CASE_ACTIONS
from cells.exports.business_cases import case_tables
from cells.forms.business_cases import CaseForm
from cells.models import BusinessCase
from cells.services.business_cases import ShownCase, business_cases_of, case_for, start_case
from plant.api.results import ResultSerializer, ResultViewSet
from plant.api.runs import accepted
from plant.api.schema import describes_download
from plant.api.settings import checked_settings
from plant.web.downloads import download


class BusinessCaseSummarySerializer(ResultSerializer):
    settings = serializers.SerializerMethodField()
    basis = serializers.SerializerMethodField()

    class Meta:
        model = BusinessCase
        fields = ["id", "name", "created_at", "settings", "basis", "layout", "floor_plan"]

    def shown(self, case: BusinessCase) -> ShownCase:
        return case_for(case, self.context["view"].user)

    def get_settings(self, case: BusinessCase) -> dict[str, Any]:
        return self.shown(case).settings

    def get_basis(self, case: BusinessCase) -> dict[str, str]:
        return self.shown(case).basis


class BusinessCaseSerializer(BusinessCaseSummarySerializer):
    """With the whole case as well, from `verdict` on. Only managers get `money`."""

    out_of_date = serializers.BooleanField()

    class Meta:
        model = BusinessCase
        fields = [*BusinessCaseSummarySerializer.Meta.fields, "out_of_date"]

    def to_representation(self, instance: BusinessCase) -> dict[str, Any]:
        return super().to_representation(instance) | self.shown(instance).details


class BusinessCaseViewSet(ResultViewSet):
    pages = CASE_ACTIONS
    settings_form = CaseForm
    summary_serializer = BusinessCaseSummarySerializer
    detail_serializer = BusinessCaseSerializer
    filterset_fields = ["name"]
    # Nothing goes by a case, so none is adopted.
    adopt = None

    def get_queryset(self) -> QuerySet[BusinessCase]:
        return business_cases_of(self.plant)

    def create(self, request: Request, **_: Any) -> Response:
        """Start a run with these assumptions. Only managers may give those about money."""
        plant = self.plant
        return accepted(start_case(plant, checked_settings(CaseForm, request.data), self.user))

    @describes_download()
    @action(detail=True, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        """The case as tables."""
        case = self.get_object()
        tables = case_tables(case_for(case, self.user).details)
        return download(tables, f"{self.plant} - {case}", suffix)
