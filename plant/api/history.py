from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from plant.api.base import PlantViewSet
from plant.api.schema import SEARCH, describes_download
from plant.models import Change
from plant.records.history import history_of, history_table
from plant.web.downloads import download


class ChangeSerializer(serializers.ModelSerializer):
    user = serializers.CharField(allow_null=True)
    subject = serializers.CharField(source="shown_subject")
    values = serializers.SerializerMethodField(help_text="Each field's value before and after.")

    class Meta:
        model = Change
        exclude = ["plant"]

    def get_values(self, change: Change) -> dict[str, Any]:
        return change.values_for(self.context["view"].user)


@extend_schema_view(list=extend_schema(parameters=[SEARCH]))
class HistoryViewSet(mixins.ListModelMixin, PlantViewSet):
    """Who changed what, the latest first."""

    serializer_class = ChangeSerializer
    filterset_fields = {"action": ["exact"], "kind": ["exact"], "created_at": ["date__gte"]}

    def get_queryset(self) -> QuerySet[Change]:
        if self.is_being_described:
            return Change.objects.none()
        search = self.request.query_params.get("search", "")
        return history_of(self.plant, self.user, search)

    @describes_download(SEARCH)
    @action(detail=False, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        table = history_table(self.plant, self.user, request.query_params.get("search", ""))
        return download([table], f"{self.plant} - history", suffix)
