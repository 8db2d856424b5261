from dataclasses import replace
from functools import cached_property

from django.db import models
from django.urls import reverse

from plant.calendars import Clock
from plant.data import LONGEST_CODE
from plant.models import Machine, Order, Plant, Result, User
from plant.models.fields import OrderedJSONField, WallClockField
from scheduling.engine.operations import DONE, STARTED, Operation


class Schedule(Result):
    """The adopted schedule is the published one. Times are clock minutes from `start`."""

    start = WallClockField()
    time_zone = models.CharField(max_length=64)
    # False where nothing has a date, so that times read best as plain minutes.
    is_dated = models.BooleanField()
    objective = models.CharField(max_length=20)
    makespan = models.FloatField()
    tardiness = models.FloatField()
    order_count = models.PositiveIntegerField()
    late_orders = models.PositiveIntegerField(null=True)
    summary = OrderedJSONField()
    # The names of `Operation`'s fields, then a row for each operation.
    rows = OrderedJSONField()

    def get_absolute_url(self) -> str:
        return reverse("schedule", args=[self.plant_id, self.pk])

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.start, self.time_zone)

    @cached_property
    def operations(self) -> list[Operation]:
        names, *rows = self.rows
        return [Operation(**dict(zip(names, row, strict=True))) for row in rows]

    def operations_on(self, clock: Clock) -> list[Operation]:
        """With times that count from another start."""
        offset = clock.minutes_at(self.clock.zero)
        return [
            replace(op, start=round(op.start + offset, 6), end=round(op.end + offset, 6))
            for op in self.operations
        ]


class StepRecord(models.Model):
    """What the shop floor says about one step of one order. It outlasts any one schedule."""

    COPIED_BY = "plant"

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="%(class)ss")
    order = models.ForeignKey(Order, models.CASCADE, related_name="%(class)ss")
    plan = models.CharField(max_length=LONGEST_CODE, blank=True)
    step = models.FloatField()
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    class Meta:
        abstract = True
        ordering = ["order", "step"]
        constraints = [
            models.UniqueConstraint(fields=["order", "step"], name="one_%(class)s_for_each_step")
        ]

    def __str__(self) -> str:
        return f"{self.order}, step {self.step:g}"


class Mark(StepRecord):
    """A step that has started or is done. `end` is the planned one until it is done."""

    machine = models.ForeignKey(Machine, models.CASCADE, related_name="+")
    state = models.CharField(max_length=10, choices={STARTED: STARTED, DONE: DONE})
    copy = models.PositiveIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    setup = models.FloatField()


class Pin(StepRecord):
    machine = models.ForeignKey(Machine, models.CASCADE, related_name="+")
    start = models.DateTimeField(null=True)
