"""The independent check of a schedule, and its measures."""

from collections.abc import Iterator, Sequence

from plant.calendars import Clock
from plant.data import Order, Plan, PlantData, RoutingStep
from plant.text import code_key, tidy
from scheduling.engine.checking.timetable import Timetable
from scheduling.engine.operations import DONE, PLANNED, Operation, grouped
from scheduling.engine.settings import ScheduleSettings, Situation

TOLERANCE = 1e-4


def measures(
    plant: PlantData, operations: Sequence[Operation], clock: Clock
) -> tuple[float, float]:
    """The makespan, and the lateness of the orders weighted by their priorities."""
    by_order = grouped(operations, "order")
    tardiness = 0.0
    for order in plant.orders:
        own = by_order.get((order.code,))
        if own and order.due:
            end = max(op.end for op in own)
            tardiness += order.priority * max(0.0, end - clock.minutes(order.due))
    makespan = max([0, *(op.end for op in operations)])
    return tidy(makespan), tidy(round(tardiness, 6))


def _awaited_steps(plan: Plan, position: int) -> list[float]:
    words = [word for row in plan[position] for word in row.after.split()]
    if words:
        return [float(word) for word in words if word != "none"]
    if position > 0:
        return [plan[position - 1][0].step]
    return []


def _name(op: Operation) -> str:
    return f"Step {op.step} of {op.order}"


class Checker:
    """Holds a schedule against the plant's rules, with one method for each kind of rule.

    Work that has begun is a fact, so only planned work can break most of them.
    """

    def __init__(
        self,
        plant: PlantData,
        operations: Sequence[Operation],
        settings: ScheduleSettings,
        situation: Situation,
    ) -> None:
        assert settings.start is not None
        self.plant = plant
        self.operations = operations
        self.settings = settings
        self.situation = situation
        self.clock = Clock(settings.start, settings.time_zone)
        self.orders = {order.code: order for order in plant.orders}
        self.copies = {machine.code: machine.copies for machine in plant.machines}
        self.types = {machine.code: code_key(machine.machine_type) for machine in plant.machines}
        self.pinned = {(pin.order, pin.step, pin.machine) for pin in situation.pins}
        self.by_step = {(op.order, op.step): op for op in operations}
        self.timetable = Timetable(plant, self.clock, max([0, *(op.end for op in operations)]))
        self.timed_pins = {(pin.order, pin.step) for pin in situation.pins if pin.start is not None}

    def row(self, op: Operation) -> RoutingStep | None:
        """Only a pin lets a step run on another machine of its type."""
        rows = self.plant.rows_by_part[self.orders[op.order].part]
        for row in rows:
            if (row.plan, row.step, row.machine) == (op.plan, op.step, op.machine):
                return row
        own_type = self.types.get(op.machine)
        if own_type and (op.order, op.step, op.machine) in self.pinned:
            for row in rows:
                if (row.plan, row.step, self.types[row.machine]) == (op.plan, op.step, own_type):
                    return row
        return None

    def family(self, op: Operation) -> object:
        """A part with no family is one of its own."""
        part = self.orders[op.order].part
        return self.situation.families.get(part) or (part,)

    def _cell(self, op: Operation) -> str | None:
        cells = self.situation.cells.get(op.machine)
        return cells[min(op.copy, len(cells)) - 1] if cells else None

    def transfer(self, first: Operation, second: Operation) -> float:
        """The minutes from one's cell to the other's."""
        origin = self._cell(first)
        destination = self._cell(second)
        if origin is None or destination is None or origin == destination:
            return 0.0
        return self.settings.transfer_minutes

    def faults(self) -> list[str]:
        unknown = sorted({op.order for op in self.operations} - self.orders.keys())
        faults = [f"{code} is not one of the plant's orders." for code in unknown]
        by_order = grouped(self.operations, "order")
        for order in self.plant.orders:
            own = by_order[order.code,]
            if not self._follows_a_plan(order, own):
                faults.append(f"{order.code} does not follow one of its plans.")
                continue
            faults += self._release_faults(order, own)
            faults += self._precedence_faults(order, own)
            faults += self._travel_faults(order, own)
        if faults:
            # The other rules take it that every step is there, once.
            return faults
        for own in grouped(self.operations, "machine", "copy").values():
            faults += self._machine_faults(own)
        faults += self._begun_faults()
        faults += self._pin_faults()
        return faults

    def _follows_a_plan(self, order: Order, own: list[Operation]) -> bool:
        if len({op.plan for op in own}) != 1:
            return False
        plan = self.plant.plans[order.part].get(own[0].plan)
        if not plan:
            return False
        steps = {op.step for op in own}
        if len(steps) < len(own):
            return False
        if any(step[0].step not in steps for step in plan):
            return False
        return all(self.row(op) for op in own if op.state == PLANNED)

    def _release_faults(self, order: Order, own: list[Operation]) -> Iterator[str]:
        earliest = 0.0
        if order.release:
            earliest = max(earliest, self.clock.minutes(order.release))
        if any(op.state == PLANNED and op.start < earliest - TOLERANCE for op in own):
            yield f"{order.code} starts before it may."

    def _precedence_faults(self, order: Order, own: list[Operation]) -> Iterator[str]:
        plan = self.plant.plans[order.part][own[0].plan]
        for position, step in enumerate(plan):
            op = self.by_step[order.code, step[0].step]
            if op.state != PLANNED:
                continue
            awaited = [self.by_step[order.code, other] for other in _awaited_steps(plan, position)]
            if any(other.end > op.start + TOLERANCE for other in awaited):
                yield f"{_name(op)} does not wait for its turn."

    def _travel_faults(self, order: Order, own: list[Operation]) -> Iterator[str]:
        """A lot is in one place at a time. At a shared machine, it still belongs to its last cell."""
        previous = None
        last_in_a_cell = None
        for op in own:
            if previous and op.state == PLANNED:
                transfer = self.transfer(last_in_a_cell, op) if last_in_a_cell else 0.0
                if previous.end + transfer > op.start + TOLERANCE:
                    yield f"{order.code} is in two places at once."
            previous = op
            if self._cell(op) is not None:
                last_in_a_cell = op

    def _machine_faults(self, own: list[Operation]) -> Iterator[str]:
        """For the operations on one copy of a machine."""
        begun = sorted((op for op in own if op.state != PLANNED), key=lambda op: op.end)
        planned = [op for op in own if op.state == PLANNED]
        previous = begun[-1] if begun else None
        free_from = previous.end if previous else float("-inf")
        for op in planned:
            exists = 1 <= op.copy <= self.copies.get(op.machine, 0)
            if not exists or op.start < free_from - TOLERANCE:
                yield f"{_name(op)} has no free {op.machine}."
            yield from self._working_time_faults(op, previous)
            free_from = max(free_from, op.end)
            previous = op

    def _working_time_faults(self, op: Operation, previous: Operation | None) -> Iterator[str]:
        row = self.row(op)
        assert row is not None
        setup = row.setup_minutes or 0.0
        follows_its_family = previous is not None and self.family(previous) == self.family(op)
        if follows_its_family and (op.order, op.step) not in self.timed_pins:
            setup *= 1 - self.settings.setup_saving
        work = setup + (row.run_minutes or 0) * self.orders[op.order].quantity
        hours = self.timetable.of(op.machine)
        if abs(hours.between(op.start, op.end) - work) > TOLERANCE:
            yield f"{_name(op)} does not get the open time that it takes."
        if abs(op.setup - setup) > TOLERANCE:
            yield f"{_name(op)} shows the wrong setup."
        if not hours.is_open(op.start):
            yield f"{_name(op)} starts while {op.machine} is closed."

    def _begun_faults(self) -> Iterator[str]:
        begun = {(op.order, op.step): op for op in self.situation.previous if op.state != PLANNED}
        for key, op in self.by_step.items():
            if op.state != PLANNED and key not in begun:
                yield f"{_name(op)} is shown as {op.state}, but had not begun."
        for key, old in begun.items():
            if old.order not in self.orders:
                continue
            new = self.by_step.get(key)
            # Started work may end later than was planned.
            fixed = ["state", "machine", "copy", "start"]
            if old.state == DONE:
                fixed.append("end")
            if new is None or any(getattr(new, name) != getattr(old, name) for name in fixed):
                yield f"{_name(old)} had begun, and was moved."

    def _pin_faults(self) -> Iterator[str]:
        for pin in self.situation.pins:
            if pin.order not in self.orders:
                continue
            op = self.by_step.get((pin.order, pin.step))
            if op and op.state != PLANNED:
                continue
            if op is None or (op.plan, op.machine) != (pin.plan, pin.machine):
                yield f"Step {pin.step} of {pin.order} is not where it is pinned."
            elif pin.start is not None and abs(op.start - pin.start) > TOLERANCE:
                yield f"{_name(op)} does not start when it is pinned to."
