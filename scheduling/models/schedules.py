from dataclasses import replace
from functools import cached_property

from django.db import models
from django.urls import reverse

from plant.calendars import Clock
from plant.data import LONGEST_CODE
from plant.models import Machine, Order, Part, Result
from plant.models.fields import OrderedJSONField, WallClockField
from scheduling.engine.operations import Operation


class Schedule(Result):
    """The adopted schedule is the published one. Times are clock minutes from `start`."""

    start = WallClockField()
    # 1 if it starts in the second pass of the hour that is repeated when the clocks go back.
    start_fold = models.PositiveSmallIntegerField(default=0)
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
        return Clock(self.start.replace(fold=self.start_fold), self.time_zone)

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


class ScheduledOrder(models.Model):
    """Which order and part a schedule means by a code, whatever they are called later."""

    COPIED_BY = "schedule__plant"

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="order_links")
    code = models.CharField(max_length=LONGEST_CODE)
    order = models.ForeignKey(Order, models.SET_NULL, null=True, related_name="+")
    part_code = models.CharField(max_length=LONGEST_CODE)
    part = models.ForeignKey(Part, models.SET_NULL, null=True, related_name="+")
    # By today's name: merging parts may rename a plan.
    plan = models.CharField(max_length=LONGEST_CODE, blank=True)

    def __str__(self) -> str:
        return self.code


class ScheduledMachine(models.Model):
    """Likewise for a machine. Two codes lead to one machine once they are merged."""

    COPIED_BY = "schedule__plant"

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="machine_links")
    code = models.CharField(max_length=LONGEST_CODE)
    machine = models.ForeignKey(Machine, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return self.code
