from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.checkup.check import KINDS
from plant.checkup.findings import MOST_LISTED
from plant.records.checkup import apply_remedy, check_stored


class FindingItemSerializer(serializers.Serializer):
    subject = serializers.CharField()
    found = serializers.CharField()
    proposed = serializers.CharField()


class FindingSerializer(serializers.Serializer):
    kind = serializers.CharField()
    title = serializers.CharField()
    explanation = serializers.CharField()
    remedy = serializers.CharField(help_text="Blank if only you can supply what is missing.")
    count = serializers.IntegerField()
    items = FindingItemSerializer(many=True, help_text=f"The first {MOST_LISTED}.")


@extend_schema_serializer(many=False)
class CheckupSerializer(serializers.Serializer):
    findings = FindingSerializer(many=True)


class RemedySerializer(serializers.Serializer):
    kind = serializers.CharField(write_only=True, help_text=", ".join(KINDS))
    only = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        write_only=True,
        help_text="The subjects to mend. Without it, all are.",
    )
    values = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        required=False,
        write_only=True,
        help_text="Machine types to set in place of those proposed, by subject.",
    )
    mended = serializers.IntegerField(read_only=True)


class CheckupViewSet(PlantViewSet):
    pagination_class = None

    @extend_schema(responses=CheckupSerializer, filters=False)
    def list(self, request: Request, **_: Any) -> Response:
        """What in the data will distort results, the most important first."""
        findings = check_stored(self.plant).findings
        return Response({"findings": [finding.as_json() for finding in findings]})

    @extend_schema(request=RemedySerializer, responses=RemedySerializer)
    @action(["post"], detail=False)
    def remedy(self, request: Request, **_: Any) -> Response:
        """Carry out one finding's remedy."""
        given = self.validated(RemedySerializer)
        count = apply_remedy(self.plant, given["kind"], given.get("only"), given.get("values"))
        return Response({"mended": count})
