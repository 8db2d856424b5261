from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.accounts.access import require_role
from plant.api.base import PlantViewSet
from plant.api.settings import checked_settings, settings_serializer
from plant.models import Run
from plant.models.history import acting_user
from plant.runs.control import start_run, stop_run, visible_runs
from plant.runs.kinds import run_kinds
from plant.runs.waiting import Reason, wait_of
from plant.web.forms import SettingsForm


class WaitSerializer(serializers.Serializer):
    reason = serializers.ChoiceField([reason.value for reason in Reason])
    message = serializers.CharField()
    runs_ahead = serializers.IntegerField(allow_null=True)
    step = serializers.IntegerField(allow_null=True)
    steps = serializers.IntegerField(allow_null=True)


class RunSerializer(serializers.ModelSerializer):
    waiting = serializers.SerializerMethodField(help_text="Why it is not searching yet, or null.")

    class Meta:
        model = Run
        fields = [
            "id",
            "kind",
            "settings",
            "state",
            "progress",
            "error",
            "result",
            "created_at",
            "waiting",
        ]

    @extend_schema_field(WaitSerializer(allow_null=True))
    def get_waiting(self, run: Run) -> dict[str, Any] | None:
        wait = wait_of(run)
        return WaitSerializer(wait).data if wait else None

    def to_representation(self, instance: Run) -> dict[str, Any]:
        settings = run_kinds()[instance.kind].settings_for(instance.settings, acting_user())
        return super().to_representation(instance) | {"settings": settings}


class RunViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, PlantViewSet):
    serializer_class = RunSerializer
    filterset_fields = ["kind", "state"]

    def get_queryset(self) -> QuerySet[Run]:
        return visible_runs(self.plant, self.user)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def stop(self, request: Request, **_: Any) -> Response:
        """Stop a run and keep its best answer so far."""
        run = self.get_object()
        require_role(self.user, run_kinds()[run.kind].start_role)
        stop_run(run)
        return Response(RunSerializer(run).data)


def describes_start(form_class: type[SettingsForm]) -> Any:
    return extend_schema(request=settings_serializer(form_class), responses={202: RunSerializer})


def started(view: PlantViewSet, kind: str, form_class: type[SettingsForm]) -> Response:
    """Start a run with the request's settings, and say where to poll it."""
    settings = checked_settings(form_class, view.request.data)
    return accepted(start_run(view.plant, kind, settings, view.user))


def accepted(run: Run) -> Response:
    location = reverse("api:run-detail", args=[run.plant_id, run.pk])
    return Response(
        RunSerializer(run).data, status.HTTP_202_ACCEPTED, headers={"Location": location}
    )
