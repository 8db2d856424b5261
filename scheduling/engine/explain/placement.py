"""What is around an operation in a schedule: its order's other steps, and its machine's work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from plant.calendars import WEEK, Calendars, Clock, OpenTime, Span
from plant.data import Order, Plan, PlantData, RoutingStep
from plant.text import amount, code_key, tidy
from scheduling.engine.explain.part_lots import batches_done, sends_part_lots, start_without_a_break
from scheduling.engine.explain.people import Workforce
from scheduling.engine.explain.spans import TOLERANCE, minutes_in, reaching
from scheduling.engine.model.cells import needs_transfer
from scheduling.engine.model.routings import plans_for, row_among, rows_for
from scheduling.engine.operations import NO_COPY, PLANNED, Operation, Pin, grouped
from scheduling.engine.settings import ScheduleSettings, Situation

# So far past the schedule's end, room is still sought on another machine.
LOOK_AHEAD = 8 * WEEK


def moment_text(minutes: float, clock: Clock, is_dated: bool) -> str:
    """A time of a schedule: on the plant's clock or, where nothing has a date, in minutes."""
    if not is_dated:
        return f"{amount(minutes)} min"
    wall = clock.wall(minutes)
    year = "" if wall.year == clock.start.year else f" {wall.year}"
    return f"{wall:%a} {wall.day} {wall:%b}{year} {wall:%H:%M}"


def finish_of(op: Operation) -> float:
    """When the lot may move on."""
    return round(op.end + op.wait, 6) if op.wait else op.end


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
        self.outside = plant.outside_machines
        in_cells = {code: own for code, own in situation.cells.items() if code not in self.outside}
        self.situation = replace(situation, cells=in_cells)
        self.is_dated = is_dated
        self.clock = Clock(settings.start, settings.time_zone)
        self.orders = {order.code: order for order in plant.orders}
        self.copies = {machine.code: machine.copies for machine in plant.machines}
        self.by_order = grouped(operations, "order")
        self.by_copy = grouped(operations, "machine", "copy")
        self.makespan = max([0, *map(finish_of, operations)])
        self.horizon = self.makespan + LOOK_AHEAD
        calendars = Calendars(plant, self.clock)
        self.open_time = cache(lambda machine: calendars.open_time(machine, 0, self.horizon))
        self.people = Workforce(plant, operations, self.situation, calendars, self.horizon)
        self.unstaffed = cache(self._unstaffed)
        self._codes = {code_key(code): code for code in self.orders}

    def when(self, minutes: float) -> str:
        return moment_text(minutes, self.clock, self.is_dated)

    def machine_name(self, machine: str, copy: int) -> str:
        return f"{machine} #{copy}" if self.copies.get(machine, 1) > 1 else machine

    def row_of(self, op: Operation) -> RoutingStep | None:
        rows = rows_for(self.plant, self.situation, self.orders[op.order])
        return row_among(self.plant, rows, op)

    def last_of(self, order: str) -> Operation:
        """The operation that finishes an order."""
        return max(reversed(self.by_order[order,]), key=finish_of)

    def last_component(self, order: Order) -> Operation | None:
        """The operation that finishes the last of an assembly's components."""
        codes = [self._codes.get(code_key(code)) for code in order.components]
        ends = [self.last_of(code) for code in codes if code and self.by_order[code,]]
        return max(ends, key=finish_of, default=None)

    def paused(self, op: Operation) -> list[Span]:
        """The open time in which it stands on its machine, waiting for someone to take over."""
        if not op.crew:
            return []
        stints = [(stint.start, stint.end) for stint in op.crew]
        lasting = (max(0, op.start), stints[-1][1])
        open_time = self.open_time(op.machine)
        if open_time.between(*lasting) - minutes_in(stints) <= TOLERANCE:
            return []
        return reaching(2, [([lasting], 1), (open_time.spans, 1), (stints, -1)])

    def worked(self, op: Operation) -> list[Span]:
        """From the schedule's start on."""
        lasting = [(max(0, op.start), max(0, op.end))]
        open_spans = self.open_time(op.machine).spans
        return reaching(2, [(lasting, 1), (open_spans, 1), (self.paused(op), -1)])

    def _unstaffed(self, machine: str, copy: int, share: float) -> OpenTime:
        """When a copy is open and idle, and nobody who may run it has this share to spare."""
        booked = [(op.start, op.end) for op in self.by_copy[machine, copy]]
        free = [(self.people.free(who, share), -1) for who in self.people.qualified(machine, copy)]
        return OpenTime(reaching(1, [(self.open_time(machine).spans, 1), (booked, -1), *free]))


@dataclass(frozen=True)
class Supply:
    """How a lot, or the first batch of a part lot, comes from one step to the next.

    It is `done` there, has `rested` after its wait, and has `arrived` after any transfer. From
    `enough` on, the next step can run to its end without lacking pieces.
    """

    done: float = 0.0
    rested: float = 0.0
    arrived: float = 0.0
    enough: float = 0.0
    batch: float | None = None


class Placement:
    """One operation in its timeline."""

    def __init__(self, timeline: Timeline, op: Operation) -> None:
        self.timeline = timeline
        self.op = op
        self.order = timeline.orders[op.order]
        self.machine_name = timeline.machine_name(op.machine, op.copy)
        self.has_begun = op.state != PLANNED
        self.needs_machine = op.copy != NO_COPY
        self.is_outside = op.machine in timeline.outside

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
        """The operations that the order starts before this one."""
        route = self.timeline.by_order[self.op.order,]
        return route[: route.index(self.op)]

    @cached_property
    def previous(self) -> Operation | None:
        return max(reversed(self.route_before), key=finish_of, default=None)

    @cached_property
    def component(self) -> Operation | None:
        return self.timeline.last_component(self.order)

    @cached_property
    def ahead_on_machine(self) -> list[Operation]:
        """Outside work and a step with no work stand in no queue."""
        if self.is_outside or not self.needs_machine:
            return []
        on_machine = self.timeline.by_copy[self.op.machine, self.op.copy]
        ahead = on_machine[: on_machine.index(self.op)]
        return [other for other in ahead if other.end <= self.op.start + TOLERANCE]

    @cached_property
    def unstaffed(self) -> OpenTime:
        """When its machine could take it, but nobody could start it."""
        if not self.op.crew:
            return OpenTime([])
        return self.timeline.unstaffed(self.op.machine, self.op.copy, self.op.crew[0].share)

    @cached_property
    def release(self) -> float:
        return self.timeline.clock.minutes(self.order.release) if self.order.release else 0.0

    @cached_property
    def may_start(self) -> float:
        """When the order is released and has its components."""
        return max(0.0, self.release, finish_of(self.component) if self.component else 0.0)

    @cached_property
    def supply(self) -> Supply:
        return self.supply_for(self.op)

    def supply_for(self, there: Operation) -> Supply:
        """For this operation, or for one that is imagined in its stead."""
        timeline = self.timeline
        previous = self.previous
        if previous is None:
            return Supply()
        travel = 0.0
        if needs_transfer(timeline.situation, self.route_before, there):
            travel = timeline.settings.transfer_minutes
        quantity = self.order.quantity
        sender = timeline.row_of(previous)
        in_batches = sender is not None and sends_part_lots(sender, quantity)
        worked = timeline.worked(previous) if in_batches else []
        receiver = timeline.row_of(there) if worked else None
        if sender is None or receiver is None:
            rested = finish_of(previous)
            return Supply(previous.end, rested, arrived=rested + travel, enough=rested + travel)
        done = batches_done(sender, quantity, worked)
        arrivals = done + previous.wait + travel
        open_time = timeline.open_time(there.machine)
        enough = start_without_a_break(arrivals, sender, receiver, quantity, there.setup, open_time)
        return Supply(
            done=float(done[0]),
            rested=float(done[0]) + previous.wait,
            arrived=float(arrivals[0]),
            enough=enough,
            batch=sender.transfer_size,
        )

    def name_of(self, other: Operation) -> str:
        if other.order == self.op.order:
            return f"step {tidy(other.step)}"
        return f"step {tidy(other.step)} of {other.order}"
