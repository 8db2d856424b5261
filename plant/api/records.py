"""The API for every kind of record."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet, TimeField
from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.api.record_fields import (
    CodeField,
    FeaturesField,
    TimeOfDayField,
    VersionField,
    WallClockApiField,
)
from plant.api.schema import SEARCH, describes_download
from plant.data import REFERENCES
from plant.errors import InputError
from plant.exchange.exporting import one_list
from plant.models import PlantRecord
from plant.models.fields import WallClockField
from plant.records.editing import delete_record, make_usual, save_record
from plant.records.kinds import RecordKind, sort_field
from plant.storage.store import field_names
from plant.text import code_key, listed
from plant.web.downloads import download


class MoneyHidingSerializer(serializers.ModelSerializer):
    # Leaves out the model's `MONEY_FIELDS` for those who may not see them, and refuses to set them.
    # A docstring here would be published in the API's schema.

    Meta: Any

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        if not self._shows_money():
            for name in self.Meta.model.MONEY_FIELDS:
                del fields[name]
        return fields

    def _shows_money(self) -> bool:
        view = self.context.get("view")
        if view is None:
            return False
        is_being_described = getattr(view, "swagger_fake_view", False)
        return is_being_described or view.request.user.can_see_money

    def save(self, **kwargs: Any) -> Any:
        money = set(self.initial_data) & set(self.Meta.model.MONEY_FIELDS)
        withheld = money - set(self.fields)
        if withheld:
            raise PermissionDenied(f"Only a manager can set {listed(sorted(withheld))}.")
        return super().save(**kwargs)


class RecordSerializer(MoneyHidingSerializer):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        WallClockField: WallClockApiField,
        TimeField: TimeOfDayField,
    }

    def create(self, validated_data: dict[str, Any]) -> PlantRecord:
        view = self.context["view"]
        return self.update(view.kind.model(plant=view.plant), validated_data)

    def update(self, instance: PlantRecord, validated_data: dict[str, Any]) -> PlantRecord:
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
        asked = self.request.query_params
        fields = self.kind.fields(self.user)
        records = self.kind.records(self.plant, asked.get("search", ""))
        for name in _code_fields(self.kind):
            if name in asked:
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


def _code_fields(kind: RecordKind) -> list[str]:
    """The fields that hold a code, by which a list can be filtered."""
    return [name for name in field_names(kind.slug) if name == "code" or name in REFERENCES]


def _serializer_class(kind: RecordKind) -> type:
    names = field_names(kind.slug)

    class Meta:
        model = kind.model
        fields = ["id", *names, "version"]
        # `save_record` checks for twins, under the plant's lock.
        validators: list[Any] = []

    attributes: dict[str, Any] = {"Meta": Meta, "version": VersionField()}
    for field in kind.model._meta.fields:
        if field.name in REFERENCES:
            attributes[field.name] = CodeField(
                field.name, required=not field.null, allow_null=field.null
            )
    if "features" in names:
        attributes["features"] = FeaturesField(required=False)
    # The schema names its components after the classes.
    return type(f"{kind.model.__name__}Serializer", (RecordSerializer,), attributes)


def record_viewset(kind: RecordKind) -> type[RecordViewSet]:
    base = RoutingViewSet if kind.slug == "routings" else RecordViewSet
    attributes = {"kind": kind, "serializer_class": _serializer_class(kind)}
    viewset = type(f"{kind.model.__name__}ViewSet", (base,), attributes)
    filters = [
        OpenApiParameter(name, str, description="Only those with this code.")
        for name in _code_fields(kind)
    ]
    ordering = OpenApiParameter("ordering", str, description="A field, with - in front to descend.")
    describe = extend_schema_view(list=extend_schema(parameters=[SEARCH, *filters, ordering]))
    return describe(viewset)
