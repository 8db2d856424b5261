import hashlib
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import fields
from functools import cache, cached_property
from itertools import starmap
from operator import attrgetter
from typing import Any

from django.db import models
from django.urls import reverse

from plant.calendars import Clock
from plant.data import LONGEST_CODE
from plant.models import Machine, Operator, Order, Part, Plant, Result
from plant.models.fields import OrderedJSONField, WallClockField
from scheduling.engine.operations import Operation, Stint

OPERATION_FIELDS = [field.name for field in fields(Operation)]
STINT_FIELDS = [field.name for field in fields(Stint)]
_stint_values = attrgetter(*STINT_FIELDS)


def rows_of(operations: Sequence[Operation]) -> list[Any]:
    """Operations as `Schedule.rows`. Waits and crews take no room unless there are some."""
    unused = [name for name in ("wait", "crew") if not any(map(attrgetter(name), operations))]
    names = [name for name in OPERATION_FIELDS if name not in unused]
    rows = [list(row) for row in map(attrgetter(*names), operations)]
    if "crew" in names:
        column = names.index("crew")
        for row in rows:
            row[column] = list(map(_stint_values, row[column]))
    return [names, *rows]


def _operations(stored: list[Any], later_by: float | None = None) -> list[Operation]:
    """From `Schedule.rows`, column by column, which is much quicker for thousands."""
    names, *rows = stored
    columns: dict[str, Iterable[Any]] = {
        field.name: [field.default] * len(rows) for field in fields(Operation)
    }
    columns |= dict(zip(names, zip(*rows, strict=True), strict=False))
    if later_by is not None:
        # Most times come up more than once, and rounding is slow.
        later = cache(lambda minutes: round(minutes + later_by, 6))
        for name in ("start", "end"):
            columns[name] = list(map(later, columns[name]))
        columns["crew"] = [_crew_later(crew, later) for crew in columns["crew"]]
    else:
        columns["crew"] = [tuple(starmap(Stint, crew)) for crew in columns["crew"]]
    return list(map(Operation, *(columns[name] for name in OPERATION_FIELDS)))


def _crew_later(
    crew: Sequence[Sequence[Any]], later: Callable[[float], float]
) -> tuple[Stint, ...]:
    return tuple(
        Stint(operator, later(start), later(end), share) for operator, start, end, share in crew
    )


def staffing_digest(plant: Plant) -> str | None:
    """Equal for plans that post the same people to the same work. None if no plan is adopted."""
    plan = plant.staffingplans.filter(adopted=True).first()
    if plan is None:
        return None
    postings = [
        (code, posting and (posting.cell, sorted(posting.machines), sorted(posting.duties)))
        for code, posting in sorted(plan.postings().items())
    ]
    return hashlib.sha256(repr(postings).encode()).hexdigest()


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
    # The names of `Operation`'s fields, then a row for each operation. A crew is rows too.
    rows = OrderedJSONField()

    def get_absolute_url(self) -> str:
        return reverse("schedule", args=[self.plant_id, self.pk])

    @property
    def has_people(self) -> bool:
        """Whether it was asked to give each operation its crew."""
        return bool(self.settings.get("operators"))

    @property
    def out_of_date(self) -> bool:
        """One with people also rests on the adopted staffing plan."""
        if super().out_of_date:
            return True
        if not self.has_people:
            return False
        return self.summary.get("basis", {}).get("staffing") != staffing_digest(self.plant)

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.start.replace(fold=self.start_fold), self.time_zone)

    @cached_property
    def operations(self) -> list[Operation]:
        return _operations(self.rows)

    @property
    def machine_codes(self) -> set[str]:
        """Of the machines that have work."""
        names, *rows = self.rows
        column = names.index("machine")
        return {row[column] for row in rows}

    def operations_on(self, clock: Clock) -> list[Operation]:
        """With times that count from another start."""
        return _operations(self.rows, later_by=clock.minutes_at(self.clock.zero))

    def operations_of(self, orders: Container[str], clock: Clock | None = None) -> list[Operation]:
        """Those of a few orders, by their codes in the schedule, without building all the others."""
        names, *rows = self.rows
        column = names.index("order")
        return self._built([row for row in rows if row[column] in orders], clock)

    def operations_using(
        self, machines: Container[str], people: Container[str], clock: Clock
    ) -> list[Operation]:
        """Likewise those that are on one of these machines, or have one of these people."""
        names, *rows = self.rows
        machine = names.index("machine")
        crew = names.index("crew") if "crew" in names else None
        using = [
            row
            for row in rows
            if row[machine] in machines
            or (crew is not None and any(operator in people for operator, *_ in row[crew]))
        ]
        return self._built(using, clock)

    def _built(self, rows: list[Any], clock: Clock | None) -> list[Operation]:
        later_by = clock.minutes_at(self.clock.zero) if clock else None
        return _operations([self.rows[0], *rows], later_by)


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


class ScheduledOperator(models.Model):
    """Likewise for each person who has work in the schedule."""

    COPIED_BY = "schedule__plant"

    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="operator_links")
    code = models.CharField(max_length=LONGEST_CODE)
    operator = models.ForeignKey(Operator, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return self.code
