"""Routes for what has happened on the shop floor, and for pins."""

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

from plant.api.base import PlantViewSet
from plant.api.records import CodeField, WallClockApiField
from plant.api.schema import describes_download
from plant.files.decoding.sources import File, check_size
from plant.files.options import CHOICES, ReadOptions
from plant.models.fields import NOT_NEGATIVE
from plant.text import clean_text
from plant.web.downloads import download
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.models import Mark, Pin
from scheduling.services import floor
from scheduling.services.marks_file.exporting import marks_table
from scheduling.services.marks_file.importing import SKIP_HELP, import_marks
from scheduling.services.marks_file.reading import QUESTIONS


class StepSerializer(serializers.Serializer):
    order = CodeField("order")
    step = serializers.FloatField(validators=NOT_NEGATIVE)


class NewMarkSerializer(StepSerializer):
    state = serializers.ChoiceField([STARTED, DONE, PLANNED])
    at = WallClockApiField(required=False)
    machine = CodeField("machine", required=False, allow_null=True, help_text="The one used.")
    pieces = serializers.FloatField(
        validators=NOT_NEGATIVE, required=False, allow_null=True, help_text="Done so far, in all."
    )


class MarksFileSerializer(serializers.Serializer):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)
    dry_run = serializers.BooleanField(default=False, help_text="Only say what would change.")
    skip_unknown_orders = serializers.BooleanField(default=False, help_text=SKIP_HELP)
    encoding = serializers.CharField(required=False, help_text="Such as cp1250.")

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {
            option: serializers.ChoiceField(list(CHOICES[option]), required=False)
            for option in QUESTIONS
        }


class UntilSerializer(serializers.Serializer):
    until = WallClockApiField()


class MarkSerializer(serializers.ModelSerializer):
    order = serializers.CharField(source="order_code")
    machine = serializers.CharField(source="machine_code")
    part = serializers.CharField(source="part_code")

    class Meta:
        model = Mark
        fields = ["order", "plan", "step", "machine", "state", "start", "end", "part", "pieces"]


class MarkViewSet(mixins.ListModelMixin, PlantViewSet):
    serializer_class = MarkSerializer
    filterset_fields = ["order__code", "machine__code", "state"]

    def get_queryset(self) -> QuerySet[Mark]:
        return self.plant.marks.all()

    @extend_schema(
        request=NewMarkSerializer, responses={200: {"type": "array", "items": {"type": "object"}}}
    )
    def create(self, request: Request, **_: Any) -> Response:
        """Mark a step as started or done, or as planned again."""
        given = self.validated(NewMarkSerializer)
        order = given["order"]
        floor.mark_step(
            order,
            given["step"],
            given["state"],
            given.get("at"),
            self.user,
            machine=given.get("machine"),
            pieces=given.get("pieces"),
        )
        marks = self.get_queryset().filter(order=order)
        return Response(MarkSerializer(marks, many=True).data)

    @extend_schema(request=UntilSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=False, url_path="as-planned")
    def as_planned(self, request: Request, **_: Any) -> Response:
        """Take it that the published schedule was followed until a time."""
        until = self.validated(UntilSerializer)["until"]
        marked = floor.mark_as_planned_until(self.plant, until, self.user)
        return Response({"marked": marked})

    @extend_schema(request=MarksFileSerializer, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=False, url_path="import", parser_classes=[MultiPartParser])
    def import_files(self, request: Request, **_: Any) -> Response:
        """Marks from CSV or Excel files, all or nothing. The same file twice changes nothing."""
        given = self.validated(MarksFileSerializer)
        uploads = given.pop("files")
        check_size(upload.size for upload in uploads)
        files = [File(clean_text(upload.name), upload.read()) for upload in uploads]
        switches = {name: given.pop(name) for name in ("dry_run", "skip_unknown_orders")}
        imported = import_marks(self.plant, files, self.user, ReadOptions(**given), **switches)
        return Response(asdict(imported))

    @describes_download()
    @action(detail=False, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        """The marks of today's orders, in the columns that import again."""
        return download([marks_table(self.plant)], f"{self.plant} - marks", suffix)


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
