from typing import Any

from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.editing import delete_plant, save_settings
from plant.examples.catalogue import EXAMPLES, add_example
from plant.files.report import CHOICES, ReadOptions
from plant.files.sheets import File
from plant.importing import commit_import, preview_import
from plant.models import Plant


class PlantSerializer(serializers.ModelSerializer):
    class Meta:
        model = Plant
        fields = ["id", *Plant.SETTINGS, "created_at"]

    def update(self, instance: Plant, validated_data: dict[str, Any]) -> Plant:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        save_settings(instance)
        return instance


class ExampleSerializer(serializers.Serializer):
    example = serializers.ChoiceField(list(EXAMPLES))


class PlantsViewSet(viewsets.ModelViewSet):
    queryset = Plant.objects.all()
    serializer_class = PlantSerializer
    lookup_value_converter = "int"

    def perform_destroy(self, instance: Plant) -> None:
        delete_plant(instance)

    @action(["post"], detail=False)
    def examples(self, request: Request) -> Response:
        """Create a plant from the demo or from one of the papers' examples."""
        asked = ExampleSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        plant = add_example(asked.validated_data["example"])
        return Response(PlantSerializer(plant).data, status.HTTP_201_CREATED)


class ImportSerializer(serializers.Serializer):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)
    dry_run = serializers.BooleanField(default=False)
    time_unit = serializers.ChoiceField(list(CHOICES["time_unit"]), required=False)
    decimal = serializers.ChoiceField(list(CHOICES["decimal"]), required=False)
    date_order = serializers.ChoiceField(list(CHOICES["date_order"]), required=False)
    encoding = serializers.CharField(required=False)


def uploaded(view: PlantViewSet) -> tuple[list[File], ReadOptions, bool]:
    """The request's files, how to read them, and whether it is a dry run."""
    given = view.validated(ImportSerializer)
    files, dry_run = (
        [File(file.name, file.read()) for file in given.pop("files")],
        given.pop("dry_run"),
    )
    return files, ReadOptions(**given, with_money=view.user.can_see_money), dry_run


class ImportViewSet(PlantViewSet):
    def create(self, request: Request, **_: Any) -> Response:
        """Import files, all or nothing."""
        files, options, dry_run = uploaded(self)
        preview = (preview_import if dry_run else commit_import)(self.plant, files, options)
        preview.report.raise_unless_ok()
        return Response({"plant": self.plant.name, "stored": not dry_run, **preview.as_json()})
