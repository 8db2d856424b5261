"""Classify a part without saving it, or save and insert it."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from cells.exports import insertions_table
from cells.families.space import Profile
from cells.models import Insertion
from cells.services.advice import advise
from cells.services.inserting import add_part, classify_files, insert_files, insert_parts
from plant.api.base import PlantViewSet
from plant.api.imports import ImportedSerializer, ImportSerializer, uploaded
from plant.api.records import CodeField, FeaturesField
from plant.api.schema import describes_download
from plant.data import STEP_GAP
from plant.errors import InputError
from plant.models import Part, Role, RoutingStep
from plant.models.fields import finite
from plant.web.downloads import download


def threshold_field() -> serializers.FloatField:
    return serializers.FloatField(required=False, min_value=0, max_value=1, validators=[finite])


class ClassifySerializer(serializers.Serializer):
    features = FeaturesField(required=False)
    routing = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Machine codes, in order."
    )
    threshold = threshold_field()


class ClassifiedSerializer(serializers.Serializer):
    family = serializers.CharField(allow_null=True, help_text="Null if none is similar enough.")
    similarity = serializers.FloatField()
    threshold = serializers.FloatField()


class ClassifyViewSet(PlantViewSet):
    write_role = Role.VIEWER

    @extend_schema(request=ClassifySerializer, responses={200: ClassifiedSerializer})
    def create(self, request: Request, **_: Any) -> Response:
        """Tell a part its family, from its features and its machines in order. Nothing is saved."""
        given = self.validated(ClassifySerializer)
        profile = Profile(given.get("features", {}), given.get("routing", []))
        advice = advise(self.plant, profile, given.get("threshold"))
        if advice.threshold is None:
            raise InputError("The plant has no families yet. Group its parts first.")
        if advice.best is None:
            raise InputError("Give the routing or the features that the families rest on.")
        family = advice.best.name if advice.fits else None
        return Response({"family": family, "similarity": advice.best.similarity, **asdict(advice)})


class NewStepSerializer(serializers.ModelSerializer):
    machine = CodeField("machine")

    class Meta:
        model = RoutingStep
        fields = [
            "step",
            "machine",
            "plan",
            "operation",
            "after",
            "run_minutes",
            "setup_minutes",
            "wait_minutes",
            "load_size",
            "transfer_size",
        ]
        extra_kwargs = {"step": {"required": False}}


class NewPartSerializer(serializers.ModelSerializer):
    features = FeaturesField(required=False)
    routing = NewStepSerializer(many=True, required=False)
    threshold = threshold_field()
    family = serializers.IntegerField(
        required=False, help_text="A family's id, to settle a close call. Otherwise the nearest."
    )

    class Meta:
        model = Part
        fields = [
            "code",
            "name",
            "demand",
            "lot_size",
            "features",
            "routing",
            "threshold",
            "family",
        ]


class InsertionSerializer(serializers.ModelSerializer):
    user = serializers.CharField(allow_null=True)

    class Meta:
        model = Insertion
        exclude = ["plant"]


class InsertionViewSet(mixins.ListModelMixin, PlantViewSet):
    serializer_class = InsertionSerializer
    filterset_fields = ["part", "family", "opened_family"]

    def get_queryset(self) -> QuerySet[Insertion]:
        return self.plant.insertions.select_related("user")

    @extend_schema(request=NewPartSerializer, responses={201: OpenApiTypes.OBJECT})
    def create(self, request: Request, **_: Any) -> Response:
        """Save a new part with its routing, and put it in its family or open a new one."""
        given = self.validated(NewPartSerializer)
        rows = enumerate(given.pop("routing", []), start=1)
        threshold = given.pop("threshold", None)
        chosen_family = given.pop("family", None)
        steps = [RoutingStep(**{"step": STEP_GAP * number, **row}) for number, row in rows]
        part = Part(plant=self.plant, **given)
        insertion = add_part(part, steps, self.user, threshold, chosen_family)
        answer = InsertionSerializer(insertion).data if insertion else {"family": None}
        return Response({**answer, "part": part.code, "part_id": part.pk}, status.HTTP_201_CREATED)

    @extend_schema(request=ImportSerializer, responses=ImportedSerializer)
    @action(["post"], detail=False, parser_classes=[MultiPartParser])
    def file(self, request: Request, **_: Any) -> Response:
        """Import files of new parts and insert each. With `dry_run`, only say where each would go."""
        files, options, dry_run = uploaded(self)
        preview, verdicts = classify_files(self.plant, files, options)
        preview.report.raise_unless_ok()
        if not dry_run:
            insert_files(self.plant, files, options, self.user)
        return Response({"stored": not dry_run, "inserted": verdicts, **preview.as_json()})

    @extend_schema(request=None, responses=InsertionSerializer(many=True), filters=False)
    @action(["post"], detail=False, pagination_class=None)
    def unplaced(self, request: Request, **_: Any) -> Response:
        """Insert every part that has no family yet."""
        inserted = insert_parts(self.plant, self.plant.parts.all(), self.user)
        return Response(InsertionSerializer(inserted, many=True).data)

    @describes_download()
    @action(detail=False, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        return download([insertions_table(self.plant)], f"{self.plant} - insertions", suffix)
