from collections import defaultdict
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from cells.forms.families import FamiliesForm
from cells.models import Grouping
from cells.services.groupings import groupings_of
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet


class GroupingSummarySerializer(ResultSerializer):
    class Meta:
        model = Grouping
        fields = [*RESULT_FIELDS, "threshold", "fuzziness", "reasons"]


class GroupingSerializer(ResultSerializer):
    out_of_date = serializers.BooleanField()
    families = serializers.SerializerMethodField()

    class Meta:
        model = Grouping
        fields = [*GroupingSummarySerializer.Meta.fields, "out_of_date", "families"]

    def get_families(self, grouping: Grouping) -> list[dict[str, Any]]:
        parts = defaultdict(list)
        for family, code in grouping.members.order_by("part").values_list("family", "part__code"):
            parts[family].append(code)
        named = grouping.families.values_list("pk", "name")
        return [{"id": pk, "name": name, "parts": parts[pk]} for pk, name in named]


class GroupingViewSet(ResultViewSet):
    run_kind, settings_form = "families", FamiliesForm
    summary_serializer, detail_serializer = GroupingSummarySerializer, GroupingSerializer

    def get_queryset(self) -> QuerySet[Grouping]:
        return groupings_of(self.plant)
