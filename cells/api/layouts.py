from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from cells.actions.layouts import LAYOUT_ACTIONS
from cells.formation.by_hand import Move
from cells.formation.elements import Elements
from cells.formation.report import ranked_exceptions
from cells.formation.result import design_with_shares
from cells.forms.layouts import CellsForm
from cells.models import Layout
from cells.services.drafts import draft_of, save_draft
from cells.services.layouts import layouts_of
from cells.services.options import keep_option
from plant.api.results import RESULT_FIELDS, ResultSerializer, ResultViewSet
from plant.api.runs import describes_start, started
from plant.data import LONGEST_CODE


class LayoutSummarySerializer(ResultSerializer):
    class Meta:
        model = Layout
        fields = [*RESULT_FIELDS, "origin", "cell_count", "measures"]


class LayoutSerializer(ResultSerializer):
    """With the keys of `form_cells --json` as well, `cells` among them."""

    out_of_date = serializers.BooleanField()

    class Meta:
        model = Layout
        fields = [*LayoutSummarySerializer.Meta.fields, "out_of_date"]

    def to_representation(self, instance: Layout) -> dict[str, Any]:
        design = design_with_shares(instance.data, Elements.unpacked(instance.elements))
        return super().to_representation(instance) | design | {"options": []} | instance.details


class ExceptionSerializer(serializers.Serializer):
    part = serializers.CharField()
    cell = serializers.CharField()
    machine = serializers.CharField()
    flow = serializers.FloatField()


class MoveSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(["machine", "part"])
    code = serializers.CharField()
    to = serializers.IntegerField(
        help_text="A cell's position from 0. One past the last opens a cell."
    )
    from_cell = serializers.IntegerField(
        required=False, help_text="For a machine in several cells."
    )


class DraftSerializer(serializers.Serializer):
    partition = serializers.IntegerField(required=False, min_value=1)
    moves = MoveSerializer(many=True, default=list)
    save_as = serializers.CharField(required=False, max_length=LONGEST_CODE)
    cell_names = serializers.ListField(
        child=serializers.CharField(allow_blank=True, max_length=LONGEST_CODE), default=list
    )


class OptionSerializer(serializers.Serializer):
    option = serializers.IntegerField(min_value=1, help_text="Its place in `options`, from 1.")


class LayoutViewSet(ResultViewSet):
    pages = LAYOUT_ACTIONS
    run_kind = "cells"
    settings_form = CellsForm
    summary_serializer = LayoutSummarySerializer
    detail_serializer = LayoutSerializer

    def get_queryset(self) -> QuerySet[Layout]:
        return layouts_of(self.plant)

    @describes_start(CellsForm)
    @action(["post"], detail=False, url_path="try-every-method")
    def try_every_method(self, request: Request, **_: Any) -> Response:
        """Start a run that stores one layout for each method and objective."""
        return started(self, "every-method", CellsForm)

    @extend_schema(responses=ExceptionSerializer(many=True), filters=False)
    @action(detail=True)
    def exceptions(self, request: Request, **_: Any) -> Response:
        """The exceptional elements, the greatest flow first."""
        layout = self.get_object()
        ranked = ranked_exceptions(layout.data, Elements.unpacked(layout.elements), 0, None)
        return self.get_paginated_response(self.paginate_queryset(ranked))

    @extend_schema(
        request=DraftSerializer, responses={200: OpenApiTypes.OBJECT, 201: LayoutSerializer}
    )
    @action(["post"], detail=True)
    def draft(self, request: Request, **_: Any) -> Response:
        """Measure this layout after moves by hand. With `save_as`, store that as a new layout."""
        layout = self.get_object()
        given = self.validated(DraftSerializer)
        draft = draft_of(layout, [Move(**move) for move in given["moves"]], given.get("partition"))
        if "save_as" not in given:
            return Response(draft.as_json())
        saved = save_draft(layout, draft, given["save_as"], given["cell_names"], self.user)
        return Response(LayoutSerializer(saved).data, status.HTTP_201_CREATED)

    @extend_schema(request=OptionSerializer, responses=LayoutSerializer)
    @action(["post"], detail=True, url_path="keep-option")
    def keep_option(self, request: Request, **_: Any) -> Response:
        """Store one of a recommendation's options as a layout, unless it is one already."""
        number = self.validated(OptionSerializer)["option"]
        kept = keep_option(self.get_object(), number, self.user)
        return Response(LayoutSerializer(kept).data)
