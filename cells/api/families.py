from collections import defaultdict
from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.actions.groupings import GROUPING_ACTIONS
from cells.forms.families import FamiliesForm
from cells.models import Family, Grouping, Member
from cells.services.groupings import groupings_of, stored_closure, stored_firmness
from cells.services.upkeep import (
    changes_on_adopting,
    members_of,
    move_part,
    regrouping_due,
    rename_family,
)
from plant.api.base import PlantViewSet
from plant.api.records import CodeField
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet
from plant.models.fields import finite


class GroupingSummarySerializer(ResultSerializer):
    class Meta:
        model = Grouping
        fields = [*RESULT_FIELDS, "threshold", "fuzziness", "reasons"]


class GroupingSerializer(ResultSerializer):
    WRITABLE = ("name", "threshold")

    threshold = serializers.FloatField(min_value=0, max_value=1, validators=[finite])
    regrouping_due = serializers.SerializerMethodField()
    families = serializers.SerializerMethodField()
    firmness = serializers.SerializerMethodField()

    class Meta:
        model = Grouping
        fields = [*GroupingSummarySerializer.Meta.fields, "regrouping_due", "families", "firmness"]

    def get_firmness(self, grouping: Grouping) -> dict[str, Any] | None:
        firmness = stored_firmness(grouping)
        return asdict(firmness) if firmness else None

    def get_regrouping_due(self, grouping: Grouping) -> str | None:
        return regrouping_due(grouping)

    def get_families(self, grouping: Grouping) -> list[dict[str, Any]]:
        parts = defaultdict(list)
        for family, code in grouping.members.order_by("part").values_list("family", "part__code"):
            parts[family].append(code)
        named = grouping.families.values_list("pk", "name")
        return [{"id": pk, "name": name, "parts": parts[pk]} for pk, name in named]


class GroupingViewSet(ResultViewSet):
    pages = GROUPING_ACTIONS
    run_kind = "families"
    settings_form = FamiliesForm
    summary_serializer = GroupingSummarySerializer
    detail_serializer = GroupingSerializer

    def get_queryset(self) -> QuerySet[Grouping]:
        return groupings_of(self.plant)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def changes(self, request: Request, **_: Any) -> Response:
        """What adopting this grouping would change."""
        return Response(asdict(changes_on_adopting(self.get_object())))

    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    @action(detail=True)
    def levels(self, request: Request, **_: Any) -> Response:
        """The number of families that the closure gives, at each α where it changes."""
        stored = stored_closure(self.get_object())
        levels = stored[0].levels() if stored else {}
        return Response([{"alpha": alpha, "families": count} for alpha, count in levels.items()])


class MemberSerializer(serializers.ModelSerializer):
    part = serializers.CharField(source="part.code")
    runner_up = serializers.CharField(allow_null=True)

    class Meta:
        model = Member
        fields = ["part", "origin", "similarity", "membership", "runner_up", "runner_up_membership"]


class FamilySerializer(serializers.ModelSerializer):
    class Meta:
        model = Family
        fields = ["id", "grouping", "name"]
        read_only_fields = ["grouping"]

    def update(self, instance: Family, validated_data: dict[str, Any]) -> Family:
        rename_family(instance, validated_data.get("name", instance.name))
        return instance


class MovedPartSerializer(serializers.Serializer):
    part = CodeField("part")


class FamilyViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, PlantViewSet
):
    """The list holds the adopted families."""

    serializer_class = FamilySerializer

    def get_queryset(self) -> QuerySet[Family]:
        families = Family.objects.filter(grouping__plant=self.plant)
        return families.filter(grouping__adopted=True) if self.action == "list" else families

    @extend_schema(responses=MemberSerializer(many=True))
    @action(detail=True)
    def members(self, request: Request, **_: Any) -> Response:
        """The family's parts, the most typical first."""
        page = self.paginate_queryset(members_of(self.get_object()))
        return self.get_paginated_response(MemberSerializer(page, many=True).data)

    @extend_schema(request=MovedPartSerializer, responses=MemberSerializer)
    @members.mapping.post
    def move_here(self, request: Request, **_: Any) -> Response:
        """Move a part into this family by hand."""
        member = move_part(self.validated(MovedPartSerializer)["part"], self.get_object())
        return Response(MemberSerializer(member).data)
