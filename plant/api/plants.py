from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.accounts.access import plant_or_404
from plant.api.records import MoneyHidingSerializer, VersionField
from plant.api.schema import describes_download
from plant.data import LONGEST_CODE
from plant.errors import InputError
from plant.examples.catalogue import EXAMPLES, add_example
from plant.exchange.exporting import blank_template, whole_plant
from plant.models import Plant, Role, User
from plant.records.editing import delete_plant, save_settings
from plant.storage.copies import copy_plant
from plant.storage.limits import set_access
from plant.storage.new_plants import check_name_is_free
from plant.text import listed
from plant.web.downloads import download


class PlantSerializer(MoneyHidingSerializer):
    version = VersionField()

    class Meta:
        model = Plant
        fields = ["id", *Plant.SETTINGS, "created_at", "version"]
        # `validate_name` checks for twins, and says nothing of a plant that the user cannot open.
        extra_kwargs: dict[str, Any] = {"name": {"validators": []}}

    def validate_name(self, name: str) -> str:
        try:
            check_name_is_free(name, self.instance)
        except InputError as error:
            raise serializers.ValidationError(str(error), code="unique") from None
        return name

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


class AccessSerializer(serializers.Serializer):
    limited = serializers.BooleanField(help_text="If false, everyone can open the plant.")
    users = serializers.ListField(
        child=serializers.CharField(),
        help_text="The usernames of those who can open a limited plant, besides administrators.",
    )

    def validate_users(self, names: list[str]) -> list[User]:
        known = {user.username: user for user in User.objects.all()}
        if unknown := [name for name in names if name not in known]:
            raise serializers.ValidationError(f"There is no user called {listed(unknown)}.")
        return [known[name] for name in names]


def _access_of(plant: Plant) -> dict[str, Any]:
    names = plant.named_users.order_by("username").values_list("username", flat=True)
    return {"limited": plant.limited, "users": list(names)}


class PlantsViewSet(viewsets.ModelViewSet):
    # It only names the routes and describes them: `get_queryset` has the plants.
    queryset = Plant.objects.none()
    serializer_class = PlantSerializer
    lookup_value_converter = "int"
    filterset_fields = ["name"]
    read_role = Role.VIEWER
    write_role = Role.ENGINEER

    def get_queryset(self) -> QuerySet[Plant]:
        user = self.request.user
        if not isinstance(user, User):  # The schema is being described.
            return Plant.objects.none()
        return Plant.objects.open_to(user)

    def check_permissions(self, request: Request) -> None:
        """The plant is found before the role, the method or the body can be refused."""
        if isinstance(request.user, User) and "pk" in self.kwargs:
            plant_or_404(request.user, self.kwargs["pk"])
        super().check_permissions(request)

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
        """Copy the plant, with its results, as a what-if. The same users can open the copy."""
        asked = CopySerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        copied = copy_plant(self.get_object(), asked.validated_data["name"])
        return Response(PlantSerializer(copied).data, status.HTTP_201_CREATED)

    @extend_schema(responses={200: AccessSerializer})
    @action(detail=True, read_role=Role.ADMINISTRATOR, write_role=Role.ADMINISTRATOR)
    def access(self, request: Request, **_: Any) -> Response:
        """Who can open the plant. Only administrators may ask."""
        return Response(_access_of(self.get_object()))

    @extend_schema(request=AccessSerializer, responses={200: AccessSerializer})
    @access.mapping.put
    def change_access(self, request: Request, **_: Any) -> Response:
        """Limit the plant to these users, or open it to everyone. To others it answers 404."""
        asked = AccessSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        plant = self.get_object()
        set_access(plant, **asked.validated_data)
        return Response(_access_of(plant))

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
