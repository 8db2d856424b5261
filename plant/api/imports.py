from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from plant.exchange.importing import commit_import, preview_import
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
    changes = serializers.DictField(child=serializers.DictField(child=serializers.IntegerField()))
    settings = serializers.DictField()
    sheets = serializers.ListField(child=serializers.DictField(), help_text="How each was read.")
    warnings = serializers.ListField(child=serializers.CharField())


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
            preview = preview_import(self.plant, files, options)
        else:
            preview = commit_import(self.plant, files, options)
        preview.report.raise_unless_ok()
        return Response({"plant": self.plant.name, "stored": not dry_run, **preview.as_json()})
