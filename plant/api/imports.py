from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.parsers import FormParser, JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.exchange.importing import commit_import, quick_preview
from plant.exchange.undoing import NOTHING_TO_UNDO, preview_undo, undo_import
from plant.files.columns import TABLES
from plant.files.decoding.sources import File, check_size
from plant.files.options import CHOICES, REPLACE_HELP, ReadOptions, parse_columns
from plant.text import clean_text


class ImportSerializer(serializers.Serializer):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)
    dry_run = serializers.BooleanField(default=False, help_text="Only say what would change.")
    replace = serializers.BooleanField(default=False, help_text=REPLACE_HELP)
    encoding = serializers.CharField(required=False, help_text="Such as cp1250.")
    table = serializers.ChoiceField(list(TABLES), required=False, help_text="What the files hold.")
    column = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="Such as `Res=machine` or `Std=run_minutes:hours`. The plant remembers these.",
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for option, answers in CHOICES.items():
            fields[option] = serializers.ChoiceField(list(answers), required=False)
        return fields


class ImportedSerializer(serializers.Serializer):
    stored = serializers.BooleanField()
    understood = serializers.ListField(child=serializers.CharField(), help_text="In words.")
    changes = serializers.DictField(child=serializers.DictField(child=serializers.IntegerField()))
    settings = serializers.DictField()
    sheets = serializers.ListField(child=serializers.DictField(), help_text="How each was read.")
    warnings = serializers.ListField(child=serializers.CharField())


class UndoRequestSerializer(serializers.Serializer):
    id = serializers.IntegerField(
        required=False, help_text="Refuse if another import is the latest."
    )
    delete_plant = serializers.BooleanField(
        default=False, help_text="Needed if the import created the plant."
    )


class UndoSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    files = serializers.CharField()
    imported_at = serializers.DateTimeField()
    counts = serializers.DictField(child=serializers.IntegerField())
    possible = serializers.BooleanField()
    changed_since = serializers.ListField(child=serializers.CharField())
    needs_manager = serializers.BooleanField()
    deletes_plant = serializers.BooleanField()
    results_lost = serializers.ListField(child=serializers.CharField())


def uploaded(view: PlantViewSet) -> tuple[list[File], ReadOptions, bool]:
    """The request's files, how to read them, and whether it is a dry run."""
    given = view.validated(ImportSerializer)
    uploads = given.pop("files")
    dry_run = given.pop("dry_run")
    check_size(upload.size for upload in uploads)
    columns = parse_columns(given.pop("column", []))
    options = ReadOptions(**given, columns=columns, with_money=view.user.can_see_money)
    files = [File(clean_text(upload.name), upload.read()) for upload in uploads]
    return files, options, dry_run


class ImportViewSet(PlantViewSet):
    parser_classes = [MultiPartParser]

    @extend_schema(request=ImportSerializer, responses={200: ImportedSerializer})
    def create(self, request: Request, **_: Any) -> Response:
        """Import files, all or nothing. A refusal lists its `faults` and `questions`."""
        files, options, dry_run = uploaded(self)
        if dry_run:
            preview = quick_preview(self.plant, files, options)
        else:
            preview = commit_import(self.plant, files, options)
        preview.report.raise_unless_ok()
        return Response({"plant": self.plant.name, "stored": not dry_run, **preview.as_json()})

    @extend_schema(responses={200: UndoSerializer})
    @action(detail=False, parser_classes=[JSONParser, FormParser, MultiPartParser])
    def undo(self, request: Request, **_: Any) -> Response:
        """The latest import, and whether it can be undone."""
        undo = preview_undo(self.plant, self.user)
        if undo is None:
            raise NotFound(NOTHING_TO_UNDO)
        return Response(UndoSerializer(undo.as_json()).data)

    @extend_schema(request=UndoRequestSerializer, responses={200: UndoSerializer})
    @undo.mapping.post
    def perform_undo(self, request: Request, **_: Any) -> Response:
        """Undo the latest import. If the plant has changed since, a 409 says how."""
        given = self.validated(UndoRequestSerializer)
        undone = undo_import(self.plant, self.user, given.get("id"), given["delete_plant"])
        return Response(UndoSerializer(undone.as_json()).data)
