"""The independent check of a schedule, and its measures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from plant.data import Order, PlantData, RoutingStep
from plant.text import tidy
from scheduling.engine.checking.timetable import Timetable
from scheduling.engine.settings import DONE, PLANNED, Clock, Operation, ScheduleSettings, Situation

TOLERANCE = 1e-4


def grouped(operations: Sequence[Operation], *fields: str) -> dict[tuple, list[Operation]]:
    """Operations by those fields, each group in the order in which it is worked."""
    groups = defaultdict(list)
    for operation in sorted(operations, key=lambda op: (op.state == PLANNED, op.start, op.end)):
        groups[tuple(getattr(operation, field) for field in fields)].append(operation)
    return groups


def lateness(order: Order, end: float, clock: Clock) -> float:
    return max(0.0, end - clock.minutes(order.due)) if order.due else 0.0


def measures(
    plant: PlantData, operations: Sequence[Operation], clock: Clock
) -> tuple[float, float]:
    """The makespan, and the lateness of the orders weighted by their priorities."""
    ends = {
        code: max(op.end for op in own) for (code,), own in grouped(operations, "order").items()
    }
    tardiness = sum(
        order.priority * lateness(order, ends[order.code], clock)
        for order in plant.orders
        if order.code in ends
    )
    return tidy(max(0, *ends.values(), 0)), tidy(round(tardiness, 6))


class Checker:
    def __init__(
        self,
        plant: PlantData,
        operations: Sequence[Operation],
        settings: ScheduleSettings,
        situation: Situation,
    ) -> None:
        assert settings.start is not None
        self.plant, self.operations, self.settings, self.situation = (
            plant,
            operations,
            settings,
            situation,
        )
        self.clock, self.orders = (
            Clock(settings.start, settings.time_zone),
            {o.code: o for o in plant.orders},
        )
        self.timetable = Timetable(plant, self.clock, 0, max([0, *(op.end for op in operations)]))
        self.timed_pins = {(pin.order, pin.step) for pin in situation.pins if pin.start is not None}

    def row(self, op: Operation) -> RoutingStep | None:
        rows = self.plant.rows_by_part[self.orders[op.order].part]
        return next(
            (r for r in rows if (r.plan, r.step, r.machine) == (op.plan, op.step, op.machine)), None
        )

    def family(self, op: Operation) -> object:
        part = self.orders[op.order].part
        return self.situation.families.get(part) or (part,)

    def transfer(self, first: Operation, second: Operation) -> float:
        cells = [
            own[min(op.copy, len(own)) - 1]
            for op in (first, second)
            if (own := self.situation.cells.get(op.machine))
        ]
        return self.settings.transfer_minutes * (len(set(cells)) == 2)

    def faults(self) -> list[str]:
        by_order = grouped(self.operations, "order")
        faults = [
            fault
            for order in self.plant.orders
            for fault in self._order_faults(order, by_order[order.code,])
        ]
        if faults:
            return faults
        copies = {machine.code: machine.copies for machine in self.plant.machines}
        for (machine, copy), own in grouped(self.operations, "machine", "copy").items():
            faults += self._machine_faults(own, 1 <= copy <= copies.get(machine, 0))
        return [*faults, *self._frozen_faults()]

    def _order_faults(self, order: Order, own: list[Operation]) -> Iterator[str]:
        plan = (
            self.plant.plans[order.part].get(own[0].plan)
            if len({op.plan for op in own}) == 1
            else None
        )
        by_step, planned = {op.step: op for op in own}, [op for op in own if op.state == PLANNED]
        if (
            not plan
            or len(by_step) < len(own)
            or not {s[0].step for s in plan} <= by_step.keys()
            or not all(map(self.row, planned))
        ):
            yield f"{order.code} does not follow one of its plans."
            return
        earliest = max(0.0, self.clock.minutes(order.release)) if order.release else 0.0
        if any(op.start < earliest - TOLERANCE for op in planned):
            yield f"{order.code} starts before it may."
        for before, step in zip([None, *plan], plan, strict=False):
            words = [word for row in step for word in row.after.split()]
            awaited = (
                [float(w) for w in words if w != "none"]
                if words
                else [before[0].step]
                if before
                else []
            )
            op = by_step[step[0].step]
            if op.state == PLANNED and any(
                by_step[other].end > op.start + TOLERANCE for other in awaited
            ):
                yield f"Step {op.step} of {order.code} does not wait for its turn."
        for first, second in pairwise(own):
            if (
                second.state == PLANNED
                and first.end + self.transfer(first, second) > second.start + TOLERANCE
            ):
                yield f"{order.code} is in two places at once."

    def _machine_faults(self, own: list[Operation], exists: bool) -> Iterator[str]:
        free, previous = float("-inf"), None
        for op in sorted(
            own, key=lambda op: (op.state == PLANNED, op.end if op.state != PLANNED else op.start)
        ):
            row = self.row(op)
            if op.state == PLANNED and row:
                name, hours = f"Step {op.step} of {op.order}", self.timetable.of(op.machine)
                alike = (
                    previous
                    and self.family(previous) == self.family(op)
                    and (op.order, op.step) not in self.timed_pins
                )
                setup = (row.setup_minutes or 0) * (1 - self.settings.setup_saving * bool(alike))
                work = setup + (row.run_minutes or 0) * self.orders[op.order].quantity
                if op.start < free - TOLERANCE or not exists:
                    yield f"{name} has no free {op.machine}."
                if (
                    abs(hours.between(op.start, op.end) - work) > TOLERANCE
                    or abs(op.setup - setup) > TOLERANCE
                ):
                    yield f"{name} does not get the open time that it takes."
                if not hours.is_open(op.start):
                    yield f"{name} starts while {op.machine} is closed."
            free, previous = max(free, op.end), op

    def _frozen_faults(self) -> Iterator[str]:
        now = {(op.order, op.step): op for op in self.operations}
        for old in (
            op for op in self.situation.previous if op.state != PLANNED and op.order in self.orders
        ):
            new = now[old.order, old.step]
            stayed = (new.state, new.machine, new.copy, new.start) == (
                old.state,
                old.machine,
                old.copy,
                old.start,
            )
            if not stayed or (old.state == DONE and new.end != old.end):
                yield f"Step {old.step} of {old.order} had begun, and was moved."
        for pin in (pin for pin in self.situation.pins if pin.order in self.orders):
            new = now[pin.order, pin.step]
            late = pin.start is not None and abs(new.start - pin.start) > TOLERANCE
            if new.state == PLANNED and (
                late or (new.plan, new.machine) != (pin.plan, pin.machine)
            ):
                yield f"Step {pin.step} of {pin.order} is not where it is pinned."
