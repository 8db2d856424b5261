from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from cells.forms.layouts import CellsForm
from cells.models import Layout
from cells.services.layouts import layouts_of
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet


class LayoutSummarySerializer(ResultSerializer):
    class Meta:
        model = Layout
        fields = [*RESULT_FIELDS, "cell_count", "measures"]


class LayoutSerializer(ResultSerializer):
    out_of_date = serializers.BooleanField()

    class Meta:
        model = Layout
        fields = [*LayoutSummarySerializer.Meta.fields, "out_of_date"]

    def to_representation(self, instance: Layout) -> dict[str, Any]:
        return super().to_representation(instance) | instance.design | instance.details


class LayoutViewSet(ResultViewSet):
    run_kind, settings_form = "cells", CellsForm
    summary_serializer, detail_serializer = LayoutSummarySerializer, LayoutSerializer

    def get_queryset(self) -> QuerySet[Layout]:
        return layouts_of(self.plant)
