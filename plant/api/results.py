"""What the routes of every kind of stored result share."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.api.runs import describes_start, started
from plant.api.schema import describes_download
from plant.web.downloads import download
from plant.web.forms import SettingsForm
from plant.web.views.results import ResultPages

RESULT_FIELDS = ["id", "name", "status", "adopted", "settings", "created_at"]


class ResultSerializer(serializers.ModelSerializer):
    """Only what `WRITABLE` lists can change once a result is stored."""

    WRITABLE: tuple[str, ...] = ("name",)

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for name, field in fields.items():
            field.read_only = name not in self.WRITABLE
        return fields

    def get_validators(self) -> list[Any]:
        return []

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        instance.amend(**validated_data)
        return instance


class ResultViewSet(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    PlantViewSet,
):
    pages: ResultPages
    run_kind: str
    settings_form: type[SettingsForm]
    summary_serializer: type[ResultSerializer]
    detail_serializer: type[ResultSerializer]
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    filterset_fields = ["name", "adopted"]

    def __init_subclass__(cls) -> None:
        extend_schema_view(create=describes_start(cls.settings_form))(cls)

    def get_serializer_class(self) -> type[ResultSerializer]:
        return self.summary_serializer if self.action == "list" else self.detail_serializer

    def create(self, request: Request, **_: Any) -> Response:
        """Start a run with these settings. Poll it; when it is done, its `result` has the id."""
        return started(self, self.run_kind, self.settings_form)

    def perform_destroy(self, instance: Any) -> None:
        self.pages.delete(instance)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def adopt(self, request: Request, **_: Any) -> Response:
        """Make this the one that the plant works with."""
        result = self.get_object()
        self.pages.adopt(result)
        return Response(self.get_serializer(result).data)

    @describes_download()
    @action(detail=True, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        """The result as tables."""
        result = self.get_object()
        return download(self.pages.tables(result), f"{self.plant} - {result}", suffix)
