"""The API for every kind of record."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet, TimeField
from django.http import HttpResponseBase
from drf_spectacular.utils import (
    OpenApiParameter,
    extend_schema,
    extend_schema_field,
    extend_schema_view,
)
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.api.schema import SEARCH, describes_download
from plant.data import REFERENCES
from plant.errors import InputError
from plant.exchange.exporting import one_list
from plant.models import PlantRecord
from plant.models.fields import WallClockField, check_year
from plant.records.conflicts import version_of
from plant.records.editing import clean_features, delete_record, make_usual, save_record
from plant.records.kinds import KINDS, RecordKind, sort_field
from plant.storage.store import field_names
from plant.text import code_key, listed
from plant.web.downloads import download


class CodeField(serializers.CharField):
    """A part, machine or operator of the plant, by its code."""

    def __init__(self, noun: str, **kwargs: Any) -> None:
        self.noun = noun
        super().__init__(**kwargs)

    def run_validation(self, *args: Any) -> Any:
        if (code := super().run_validation(*args)) is None:
            return None
        records = KINDS[f"{self.noun}s"].records(self.context["view"].plant)
        if record := records.filter(key=code_key(code)).first():
            return record
        raise ValidationError(f"The plant has no {self.noun} '{code}'.")


class FeaturesField(serializers.DictField):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        try:
            return clean_features(self.context["view"].plant, super().to_internal_value(data))
        except InputError as error:
            raise ValidationError(str(error)) from None


@extend_schema_field(
    {"type": "string", "example": "2027-01-04T06:00", "description": "On the plant's clock."}
)
class WallClockApiField(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        if value.tzinfo:
            raise ValidationError("Give the time on the plant's clock, with no time zone.")
        check_year(value)
        return value


@extend_schema_field({"type": "string", "example": "06:00"})
class TimeOfDayField(serializers.TimeField):
    """OpenAPI's own format for a time would need a time zone."""


class VersionField(serializers.CharField):
    def __init__(self) -> None:
        about = "Send it back with a change, and the change is refused if another came first."
        super().__init__(required=False, help_text=about)

    def get_attribute(self, instance: Any) -> str:
        return version_of(instance)


class RecordSerializer(serializers.ModelSerializer):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        WallClockField: WallClockApiField,
        TimeField: TimeOfDayField,
    }

    def get_fields(self) -> dict[str, serializers.Field]:
        view = self.context["view"]
        allowed = {"id", "version", *view.kind.fields(view.user)}
        return {name: field for name, field in super().get_fields().items() if name in allowed}

    def create(self, validated_data: dict[str, Any]) -> PlantRecord:
        view = self.context["view"]
        return self.update(view.kind.model(plant=view.plant), validated_data)

    def update(self, instance: PlantRecord, validated_data: dict[str, Any]) -> PlantRecord:
        if withheld := (set(self.initial_data) & set(instance.MONEY_FIELDS)) - set(self.fields):
            raise PermissionDenied(f"Only a manager can set {listed(sorted(withheld))}.")
        seen = validated_data.pop("version", None)
        for name, value in validated_data.items():
            setattr(instance, name, value)
        save_record(instance, seen)
        return instance


class RecordViewSet(
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
    mixins.DestroyModelMixin,
    PlantViewSet,
):
    kind: RecordKind

    def get_queryset(self) -> QuerySet[Any]:
        if self.action != "list" or self.is_being_described:
            return self.kind.records(self.plant)
        asked, fields = self.request.query_params, self.kind.fields(self.user)
        records = self.kind.records(self.plant, asked.get("search", ""))
        for name in {"code", *REFERENCES} & set(fields) & set(asked):
            lookup = "key" if name == "code" else f"{name}__key"
            records = records.filter(**{lookup: code_key(asked[name].replace("\0", ""))})
        if ordering := asked.get("ordering"):
            name = ordering.removeprefix("-")
            if name not in fields or name == "features":
                raise InputError(f"Order by one of: {', '.join(fields)}.")
            records = records.order_by(ordering.replace(name, sort_field(name)), "pk")
        return records

    @transaction.atomic
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        # Locked before it is read, or a change to one field could undo another's to the next.
        self.plant.lock()
        return super().update(request, *args, **kwargs)

    def perform_destroy(self, instance: PlantRecord) -> None:
        delete_record(instance)

    @describes_download(SEARCH)
    @action(detail=False, url_path="export/<slug:suffix>")
    def export(self, request: Request, suffix: str, **_: Any) -> HttpResponseBase:
        """The list in the columns of the plant format."""
        tables = one_list(self.plant, self.kind, self.user, request.query_params.get("search", ""))
        return download(tables, f"{self.plant} - {self.kind.slug}", suffix)


class RoutingViewSet(RecordViewSet):
    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="make-usual")
    def make_usual(self, request: Request, **_: Any) -> Response:
        """Make this row's plan the part's usual one, and its machine the step's."""
        row = self.get_object()
        make_usual(row)
        return Response(self.get_serializer(row).data)


def record_viewset(kind: RecordKind) -> type[RecordViewSet]:
    names = field_names(kind.slug)
    meta = type(
        "Meta", (), {"model": kind.model, "fields": ["id", *names, "version"], "validators": []}
    )
    optional = {field.name for field in kind.model._meta.fields if field.null}
    declared: dict[str, Any] = {
        name: CodeField(name, required=name not in optional, allow_null=name in optional)
        for name in names
        if name in REFERENCES
    }
    declared["version"] = VersionField()
    if "features" in names:
        declared["features"] = FeaturesField(required=False)
    stem = kind.model.__name__
    serializer = type(f"{stem}Serializer", (RecordSerializer,), {"Meta": meta, **declared})
    base = RoutingViewSet if kind.slug == "routings" else RecordViewSet
    viewset = type(f"{stem}ViewSet", (base,), {"kind": kind, "serializer_class": serializer})
    filters = [
        OpenApiParameter(name, str, description="Only those with this code.")
        for name in names
        if name in ("code", *REFERENCES)
    ]
    ordering = OpenApiParameter("ordering", str, description="A field, with - in front to descend.")
    return extend_schema_view(list=extend_schema(parameters=[SEARCH, *filters, ordering]))(viewset)
