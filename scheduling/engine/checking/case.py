"""A schedule under check, with the checker's own reading of what the plant's data says of it."""

import math
from collections.abc import Sequence

from cells.simulation.settings import Worker
from plant.calendars import Clock
from plant.data import PlantData, RoutingStep
from plant.text import code_key
from scheduling.engine.checking.timetable import Timetable
from scheduling.engine.operations import NO_COPY, PLANNED, STARTED, Operation
from scheduling.engine.settings import ScheduleSettings, Situation

TOLERANCE = 1e-4
# Pieces divided by a load or a batch may miss a whole number by this much.
COUNT_SLACK = 1e-9


def name(op: Operation) -> str:
    return f"Step {op.step} of {op.order}"


def timing(row: RoutingStep) -> int:
    """2 with a run time, 1 with only a setup, 0 with neither."""
    if row.run_minutes is not None:
        return 2
    return 1 if row.setup_minutes else 0


def run_minutes(row: RoutingStep, quantity: float) -> float:
    """A load takes its time however full it is."""
    runs = math.ceil(quantity / row.load_size - COUNT_SLACK) if row.load_size else quantity
    return runs * (row.run_minutes or 0.0)


def finish(operations: Sequence[Operation]) -> float:
    return max(op.end + op.wait for op in operations)


def _people(plant: PlantData, situation: Situation) -> dict[str, Worker]:
    if situation.staff is not None:
        return {person.operator: person for person in situation.staff}
    known: dict[str, set[str]] = {
        operator.code: set() for operator in plant.operators if operator.employed is not False
    }
    for skill in plant.skills:
        if skill.qualified and skill.operator in known:
            known[skill.operator].add(skill.machine)
    return {code: Worker(code, frozenset(machines)) for code, machines in known.items()}


class Case:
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
        self.timed_pins = {(pin.order, pin.step) for pin in situation.pins if pin.start is not None}
        self.by_step = {(op.order, op.step): op for op in operations}
        self.previous = {(op.order, op.step): op for op in situation.previous}
        self.progress = {(known.order, known.step): known for known in situation.progress}
        self.outside = {machine.code for machine in plant.machines if machine.outside}
        self.attendances = {machine.code: machine.attendance for machine in plant.machines}
        self.people = _people(plant, situation) if settings.operators else {}
        first = min([0, *(op.start for op in operations if self._still_counts(op))])
        last = max([0, *(op.end for op in operations)])
        self.timetable = Timetable(plant, self.clock, last, first)
        # By order and plan, then by step.
        self.routings: dict[tuple[str, str], dict[float, list[RoutingStep]]] = {}
        for order in plant.orders:
            for row in situation.routings.get(order.code, plant.rows_by_part[order.part]):
                steps = self.routings.setdefault((order.code, row.plan), {})
                steps.setdefault(row.step, []).append(row)

    def _still_counts(self, op: Operation) -> bool:
        """Whether the hours that it has worked can bear on what is planned."""
        return op.state == STARTED or op.end + op.wait + self.settings.transfer_minutes > 0

    def alternatives(self, op: Operation) -> list[RoutingStep]:
        return self.routings.get((op.order, op.plan), {}).get(op.step, [])

    def row(self, op: Operation) -> RoutingStep | None:
        """The row that gives an operation its times.

        Only a pin, or having begun, lets a step be on another machine of its type, or on one
        whose time is blank. It then takes the times of the step's first timed row.
        """
        alternatives = self.alternatives(op)
        is_forced = op.state != PLANNED or (op.order, op.step, op.machine) in self.pinned
        rows = [row for row in alternatives if row.machine == op.machine]
        own_type = self.types.get(op.machine)
        if not rows and is_forced and own_type:
            rows = [row for row in alternatives if self.types.get(row.machine) == own_type]
        if not rows:
            return None
        own = max(rows, key=timing)
        best = max(alternatives, key=timing)
        if timing(own) == timing(best):
            return own
        return best if is_forced else None

    def usual_row(self, op: Operation) -> RoutingStep | None:
        """Work that began on a machine that its routing does not name goes by the step's first row."""
        return self.row(op) or max(self.alternatives(op), key=timing, default=None)

    def attendance(self, op: Operation) -> float:
        share = self.attendances.get(op.machine)
        return 1.0 if share is None else share

    def takes_people(self, op: Operation) -> bool:
        return bool(self.people) and op.copy != NO_COPY and op.machine not in self.outside

    def family(self, op: Operation) -> object:
        """A part with no family is one of its own."""
        part = self.orders[op.order].part
        return self.situation.families.get(part) or (part,)

    def cell(self, op: Operation) -> str | None:
        if op.machine in self.outside:
            return None
        cells = self.situation.cells.get(op.machine)
        return cells[min(op.copy, len(cells)) - 1] if cells and op.copy else None

    def transfer(self, first: Operation, second: Operation) -> float:
        """The minutes from one's cell to the other's."""
        origin = self.cell(first)
        destination = self.cell(second)
        if origin is None or destination is None or origin == destination:
            return 0.0
        return self.settings.transfer_minutes
