"""What all API routes share: the plant in the address, and refusals."""

from functools import cached_property
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework import exceptions, metadata, serializers, status, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from plant.accounts.access import plant_or_404
from plant.errors import Conflict, InputError
from plant.files.report import ImportRefused
from plant.models import Plant, Role, User


def handle_exception(error: Exception, context: Any) -> Response | None:
    """Answer bad input with a 400 or a 409 that names the cause, whichever layer refused it."""
    if isinstance(error, DjangoValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        error = InputError("The request is too large.")
    if not isinstance(error, InputError):
        return views.exception_handler(error, context)
    body: dict[str, Any] = {"detail": str(error)}
    if isinstance(error, ImportRefused):
        body["faults"] = [
            {**vars(fault.place), "message": fault.message}
            for fault in error.report.sorted_faults()
        ]
        body["questions"] = [
            {
                "option": question.option,
                "text": question.text,
                "choices": list(question.choices),
                "examples": question.examples,
            }
            for question in error.report.questions.values()
        ]
    if isinstance(error, Conflict):
        return Response(body, status.HTTP_409_CONFLICT)
    return Response(body, status.HTTP_400_BAD_REQUEST)


class Description(metadata.SimpleMetadata):
    def determine_actions(self, request: Request, view: Any) -> dict[str, Any]:
        """OPTIONS lists a view's fields only if it has one serializer. The schema has them all."""
        return super().determine_actions(request, view) if view.has_a_serializer else {}


class PlantViewSet(viewsets.GenericViewSet):
    """Routes under /plants/{plant_id}/."""

    lookup_value_converter = "int"
    metadata_class = Description

    @property
    def has_a_serializer(self) -> bool:
        chooses_one = type(self).get_serializer_class is not PlantViewSet.get_serializer_class
        return chooses_one or self.serializer_class is not None

    @cached_property
    def plant(self) -> Plant:
        if self.is_being_described:
            return Plant(pk=0)
        return plant_or_404(self.user, self.kwargs["plant_id"])

    def check_permissions(self, request: Request) -> None:
        """The plant is found before the role, the method or the body can be refused."""
        if request.user.is_authenticated:
            _ = self.plant
        super().check_permissions(request)

    @property
    def is_being_described(self) -> bool:
        """Whether the schema is being made, with no real plant or user."""
        return getattr(self, "swagger_fake_view", False)

    @property
    def user(self) -> User:
        if self.is_being_described:
            return User(role=Role.ADMINISTRATOR)
        assert isinstance(self.request.user, User)
        return self.request.user

    def validated(self, serializer_class: type[serializers.Serializer]) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)
