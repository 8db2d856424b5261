"""What all API routes share: the plant in the address, settings and refusals."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from django.shortcuts import get_object_or_404
from rest_framework import exceptions, serializers, status, views, viewsets
from rest_framework.response import Response

from plant.editing import InUse
from plant.errors import InputError
from plant.files.report import ImportRefused
from plant.forms import SettingsForm
from plant.models import Plant, User


def handle_exception(error: Exception, context: Any) -> Response | None:
    if isinstance(error, DjangoValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    if not isinstance(error, InputError):
        return views.exception_handler(error, context)
    body: dict[str, Any] = {"detail": str(error)}
    if isinstance(error, ImportRefused):
        body["faults"] = [
            {**vars(fault.place), "message": fault.message}
            for fault in error.report.sorted_faults()
        ]
        body["questions"] = [
            {"option": question.option, "text": question.text, "choices": list(question.choices)}
            for question in error.report.questions.values()
        ]
    conflict = isinstance(error, InUse)
    return Response(body, status.HTTP_409_CONFLICT if conflict else status.HTTP_400_BAD_REQUEST)


class PlantViewSet(viewsets.GenericViewSet):
    """Routes under /plants/{plant_id}/."""

    lookup_value_converter = "int"

    @cached_property
    def plant(self) -> Plant:
        return get_object_or_404(Plant, pk=self.kwargs["plant_id"])

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def validated(self, serializer_class: type[serializers.Serializer]) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


def checked_settings(form_class: type[SettingsForm], given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("The settings must be a JSON object.")
    form = form_class(given)
    errors: dict[str, Any] = {name: list(faults) for name, faults in form.errors.items()}
    errors |= {name: ["There is no such setting."] for name in given if name not in form.fields}
    if errors:
        raise exceptions.ValidationError(errors)
    return form.chosen()
