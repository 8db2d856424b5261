from collections.abc import Iterator
from contextlib import contextmanager

from django.db import models, transaction
from django.urls import reverse

from plant.errors import Conflict
from plant.models.fields import OrderedJSONField
from plant.models.plants import Plant
from plant.models.users import User


class Snapshot(models.Model):
    """A result's inputs, frozen, so that it still opens after the plant changes."""

    COPIED_BY = "plant"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="snapshots")
    revisions = OrderedJSONField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.plant} at {self.revisions}"


class RunState(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Run(models.Model):
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="runs")
    kind = models.CharField(max_length=30)
    settings = OrderedJSONField(default=dict)
    state = models.CharField(max_length=10, choices=RunState, default=RunState.QUEUED)
    progress = OrderedJSONField(default=dict)
    # While it waits for the compiler, the fields of `Compiling`; and how long it has waited in all.
    compiling = OrderedJSONField(null=True)
    compile_seconds = models.FloatField(default=0)
    stop_requested = models.BooleanField(default=False)
    worker = models.CharField(max_length=300, blank=True)
    started_at = models.DateTimeField(null=True)
    heartbeat = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    # The ids of what the run stored, such as {"layout": 7}, and the page that shows it.
    result = OrderedJSONField(default=dict)
    result_url = models.TextField(blank=True)
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Run {self.pk} ({self.kind})"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.plant_id, self.pk])

    @property
    def claim(self) -> "models.QuerySet[Run]":
        """Empty once the run is another worker's, has been failed, or was wiped by a restore."""
        return Run.objects.filter(pk=self.pk, state=RunState.RUNNING, started_at=self.started_at)

    @contextmanager
    def storing(self) -> Iterator[None]:
        """A transaction for the run's result, if the run is still this worker's."""
        with transaction.atomic():
            self.plant.lock()
            if not self.claim.exists():
                raise Conflict("The run is no longer this worker's.")
            yield

    @property
    def is_active(self) -> bool:
        return self.state in (RunState.QUEUED, RunState.RUNNING)


class WorkerReport(models.Model):
    """What a supervisor last said of its worker."""

    supervisor = models.CharField(max_length=300, unique=True)
    is_up = models.BooleanField()
    reported_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.supervisor
