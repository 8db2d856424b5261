"""Routes for moving a step of a schedule by hand."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from plant.api.base import PlantViewSet
from scheduling.engine.dragging.moves import CannotMove, Move
from scheduling.models import Schedule
from scheduling.services.dragging import revision_of
from scheduling.services.kept_moves import move_step, undo_move


class UndoMoveSerializer(serializers.Serializer):
    revision = serializers.IntegerField(
        required=False, help_text="From an earlier answer. If the plant has moved on, 409."
    )


class MoveStepSerializer(UndoMoveSerializer):
    order = serializers.CharField()
    step = serializers.FloatField()
    machine = serializers.CharField()
    start = serializers.FloatField(help_text="In minutes from the schedule's start.")
    copy = serializers.IntegerField(required=False, help_text="Without it, the least busy one.")
    keep = serializers.BooleanField(default=False, help_text="Without it, nothing is stored.")


def _identity(schedule: Schedule) -> dict[str, int]:
    return {"schedule": schedule.pk, "revision": revision_of(schedule)}


class ScheduleMoveViewSet(PlantViewSet):
    def _schedule(self) -> Schedule:
        return get_object_or_404(self.plant.schedules, pk=self.kwargs["pk"])

    @extend_schema(request=MoveStepSerializer, responses={200: OpenApiTypes.OBJECT})
    @action(detail=True, methods=["post"])
    def move(self, request: Request, **_: Any) -> Response:
        """What follows from starting a step there and then. A refusal has the `earliest` start.

        With `keep`, the step is pinned and `schedule` has the move: a new draft if this one is
        published, and otherwise the same.
        """
        schedule = self._schedule()
        given = self.validated(MoveStepSerializer)
        keep = given.pop("keep")
        revision = given.pop("revision", None)
        try:
            outcome = move_step(schedule, Move(**given), self.user, keep, revision)
        except CannotMove as refusal:
            body = {"detail": str(refusal), "earliest": refusal.earliest}
            return Response(body, status.HTTP_400_BAD_REQUEST)
        return Response(_identity(outcome.schedule) | outcome.consequences)

    @extend_schema(request=UndoMoveSerializer, responses={200: OpenApiTypes.OBJECT})
    @action(detail=True, methods=["post"], url_path="undo-move")
    def undo(self, request: Request, **_: Any) -> Response:
        """Undo a draft's last move, with its pin. If that made the draft, the draft is deleted."""
        schedule = self._schedule()
        revision = self.validated(UndoMoveSerializer).get("revision")
        schedule = undo_move(schedule, self.user, revision)
        schedule.plant = self.plant
        return Response(_identity(schedule))
