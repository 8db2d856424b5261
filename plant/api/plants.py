from typing import Any

from django.db import transaction
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.records import MoneyHidingSerializer, VersionField
from plant.api.schema import describes_download
from plant.data import LONGEST_CODE
from plant.examples.catalogue import EXAMPLES, add_example
from plant.exchange.exporting import blank_template, whole_plant
from plant.models import Plant
from plant.records.editing import delete_plant, save_settings
from plant.storage.copies import copy_plant
from plant.web.downloads import download


class PlantSerializer(MoneyHidingSerializer):
    version = VersionField()

    class Meta:
        model = Plant
        fields = ["id", *Plant.SETTINGS, "created_at", "version"]

    def create(self, validated_data: dict[str, Any]) -> Plant:
        return self.update(Plant(), validated_data)

    def update(self, instance: Plant, validated_data: dict[str, Any]) -> Plant:
        seen = validated_data.pop("version", None)
        for name, value in validated_data.items():
            setattr(instance, name, value)
        save_settings(instance, seen)
        return instance


class ExampleSerializer(serializers.Serializer):
    example = serializers.ChoiceField(list(EXAMPLES))


class CopySerializer(serializers.Serializer):
    name = serializers.CharField(max_length=LONGEST_CODE)


class PlantsViewSet(viewsets.ModelViewSet):
    queryset = Plant.objects.all()
    serializer_class = PlantSerializer
    lookup_value_converter = "int"
    filterset_fields = ["name"]

    @transaction.atomic
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        self.get_object().lock()
        return super().update(request, *args, **kwargs)

    def perform_destroy(self, instance: Plant) -> None:
        delete_plant(instance)

    @extend_schema(request=ExampleSerializer, responses={201: PlantSerializer})
    @action(["post"], detail=False)
    def examples(self, request: Request) -> Response:
        """Create a plant from the demo or from one of the papers' examples."""
        asked = ExampleSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        plant = add_example(asked.validated_data["example"])
        return Response(PlantSerializer(plant).data, status.HTTP_201_CREATED)

    @extend_schema(request=CopySerializer, responses={201: PlantSerializer})
    @action(["post"], detail=True)
    def copy(self, request: Request, **_: Any) -> Response:
        """Copy the plant, with its results, as a what-if."""
        asked = CopySerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        copied = copy_plant(self.get_object(), asked.validated_data["name"])
        return Response(PlantSerializer(copied).data, status.HTTP_201_CREATED)

    @describes_download()
    @action(detail=True, url_path="export/<slug:suffix>")
    def export(self, request: Any, suffix: str, **_: Any) -> HttpResponseBase:
        """The whole plant, as files that import again unchanged."""
        plant = self.get_object()
        return download(whole_plant(plant, request.user.can_see_money), plant.name, suffix)

    @describes_download()
    @action(detail=False, url_path="template/<slug:suffix>")
    def template(self, request: Any, suffix: str) -> HttpResponseBase:
        """Empty tables with the columns of the plant format."""
        return download(blank_template(request.user.can_see_money), "Cellwright template", suffix)
