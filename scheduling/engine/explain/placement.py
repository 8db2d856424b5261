"""What is around an operation in a schedule: its order's other steps, and its machine's work."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

from plant.calendars import WEEK, Calendars, Clock
from plant.data import Plan, PlantData, RoutingStep
from plant.text import amount, tidy
from scheduling.engine.model.cells import needs_transfer
from scheduling.engine.model.routings import plans_for
from scheduling.engine.operations import NO_COPY, PLANNED, Operation, Pin, grouped
from scheduling.engine.settings import ScheduleSettings, Situation

# Fewer minutes than this come from rounding.
TOLERANCE = 1e-4
# So far past the schedule's end, room is still sought on another machine.
LOOK_AHEAD = 8 * WEEK


def moment_text(minutes: float, clock: Clock, is_dated: bool) -> str:
    """A time of a schedule: on the plant's clock or, where nothing has a date, in minutes."""
    if not is_dated:
        return f"{amount(minutes)} min"
    wall = clock.wall(minutes)
    year = "" if wall.year == clock.start.year else f" {wall.year}"
    return f"{wall:%a} {wall.day} {wall:%b}{year} {wall:%H:%M}"


class Timeline:
    """A finished schedule, with the plant and the situation that it was made for."""

    def __init__(
        self,
        plant: PlantData,
        operations: Sequence[Operation],
        settings: ScheduleSettings,
        situation: Situation,
        is_dated: bool = True,
    ) -> None:
        assert settings.start is not None
        self.plant = plant
        self.settings = settings
        self.situation = situation
        self.is_dated = is_dated
        self.clock = Clock(settings.start, settings.time_zone)
        self.orders = {order.code: order for order in plant.orders}
        self.copies = {machine.code: machine.copies for machine in plant.machines}
        self.by_order = grouped(operations, "order")
        self.by_copy = grouped(operations, "machine", "copy")
        self.horizon = max([0, *(op.end for op in operations)]) + LOOK_AHEAD
        calendars = Calendars(plant, self.clock)
        self.open_time = cache(lambda machine: calendars.open_time(machine, 0, self.horizon))

    def when(self, minutes: float) -> str:
        return moment_text(minutes, self.clock, self.is_dated)

    def machine_name(self, machine: str, copy: int) -> str:
        return f"{machine} #{copy}" if self.copies.get(machine, 1) > 1 else machine


class Placement:
    """One operation in its timeline."""

    def __init__(self, timeline: Timeline, op: Operation) -> None:
        self.timeline = timeline
        self.op = op
        self.order = timeline.orders[op.order]
        self.machine_name = timeline.machine_name(op.machine, op.copy)
        self.has_begun = op.state != PLANNED
        self.needs_machine = op.copy != NO_COPY

    @cached_property
    def plans(self) -> dict[str, Plan]:
        return plans_for(self.timeline.plant, self.timeline.situation, self.order)

    @cached_property
    def rows(self) -> list[RoutingStep]:
        """The ways in which the routing lets this step be done."""
        steps = self.plans.get(self.op.plan, [])
        return next((rows for rows in steps if rows[0].step == self.op.step), [])

    @cached_property
    def pin(self) -> Pin | None:
        pins = self.timeline.situation.pins
        return next((p for p in pins if (p.order, p.step) == (self.op.order, self.op.step)), None)

    @cached_property
    def route_before(self) -> list[Operation]:
        """The order's operations that are over by the time that this one starts."""
        route = self.timeline.by_order[self.op.order,]
        earlier = route[: route.index(self.op)]
        return [op for op in earlier if op.end <= self.op.start + TOLERANCE]

    @cached_property
    def previous(self) -> Operation | None:
        return max(reversed(self.route_before), key=lambda op: op.end, default=None)

    @cached_property
    def release(self) -> float:
        return self.timeline.clock.minutes(self.order.release) if self.order.release else 0.0

    def arrival_at(self, machine: str, copy: int) -> float:
        """When the lot can be at this machine, coming from its last step."""
        if self.previous is None:
            return 0.0
        there = replace(self.op, machine=machine, copy=copy)
        if needs_transfer(self.timeline.situation, self.route_before, there):
            return self.previous.end + self.timeline.settings.transfer_minutes
        return self.previous.end

    def name_of(self, other: Operation) -> str:
        if other.order == self.op.order:
            return f"step {tidy(other.step)}"
        return f"step {tidy(other.step)} of {other.order}"
