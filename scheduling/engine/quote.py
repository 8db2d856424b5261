"""When could a new order ship? It is fitted into the gaps of a schedule, which stays as it is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from plant.calendars import DAY, Calendars, Clock, OpenTime, Span
from plant.data import Order, PlantData, RoutingStep
from plant.errors import InputError
from plant.text import listed
from scheduling.engine.model.arrivals import earliest_start
from scheduling.engine.model.cells import cell_of, family_of, needs_transfer
from scheduling.engine.model.free_people import SLACK, FreePeople, Task, Worked
from scheduling.engine.model.jobs import NoMachine, Step, jobs_of
from scheduling.engine.model.notes import sentences
from scheduling.engine.model.routings import work_minutes
from scheduling.engine.model.started import WorkUnderWay
from scheduling.engine.operations import DONE, NO_COPY, STARTED, Operation, Stint, grouped
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.staff import staff_of

LOOK_AHEAD_MINUTES = 3 * 365 * DAY


@dataclass(frozen=True)
class Quote:
    """`operations` fit around the schedule. `alone` is the end if the order went before all others."""

    operations: list[Operation]
    alone: float
    notes: list[str] = field(default_factory=list)

    @property
    def end(self) -> float:
        return _finish(self.operations)


@dataclass(frozen=True)
class _Fitted:
    op: Operation
    row: RoutingStep
    spans: list[Span]


def _finish(operations: Sequence[Operation]) -> float:
    return max((op.end + op.wait for op in operations), default=0)


def _first_gap(hours: OpenTime, busy: list[Span], ready: float, minutes: float) -> Span | None:
    for start, end in busy:
        if end > ready and (found := hours.work(ready, minutes)) and found[1] <= start:
            return found
        ready = max(ready, end)
    return hours.work(ready, minutes)


def _first_fit(task: Task, busy: list[Span], people: FreePeople, ready: float) -> Worked | None:
    """Waiting for people may make work outlast a gap that would hold it."""
    while gap := _first_gap(task.hours, busy, ready, task.setup + task.run):
        worked = people.work(task, gap[0])
        if worked is None:
            return None
        clashes = (end for start, end in busy if end > worked.start and start < worked.end - SLACK)
        clash = next(clashes, None)
        if clash is None:
            return worked
        ready = clash
    return None


def _busy(
    plant: PlantData, settings: ScheduleSettings, situation: Situation
) -> dict[tuple, list[Span]]:
    """Coming between two jobs of one family would cost the second its saving, so that gap is not free."""
    families = {order.code: family_of(situation, order.part) for order in plant.orders}
    busy: dict[tuple, list[Span]] = defaultdict(list)
    for resource, own in grouped(situation.previous, "machine", "copy").items():
        before = None
        for op in own:
            start = op.start
            family = families.get(op.order)
            if settings.setup_saving and before and family and family == families.get(before.order):
                start = min(before.end, start)
            busy[resource].append((start, op.end))
            before = op
        busy[resource].sort()
    return busy


class _Fitter:
    """Puts each step of an order where it ends first, around the machines and people that are taken."""

    def __init__(
        self,
        plant: PlantData,
        order: Order,
        settings: ScheduleSettings,
        situation: Situation,
        calendars: Calendars,
    ) -> None:
        self.order = order
        self.situation = situation
        self.transfer_minutes = settings.transfer_minutes
        self.machines = {machine.code: machine for machine in plant.machines}
        self.staff = staff_of(plant, situation) if settings.operators else ()
        try:
            (job,) = jobs_of(replace(plant, orders=(order,)), Situation(), calendars.is_never_open)
        except NoMachine as refusal:
            raise InputError(
                f"That needs a machine that is never open: {refusal.machine}."
            ) from refusal
        self.plans = job.plans
        self.notes = sentences(job.notes)
        horizon = max([0, *(op.end for op in situation.previous)]) + LOOK_AHEAD_MINUTES
        self.open_time = cache(lambda machine: calendars.open_time(machine, 0, horizon))
        self.at_work = cache(lambda operator: calendars.time_at_work(operator, 0, horizon))

    def _task(self, row: RoutingStep, copy: int) -> Task | None:
        """None if it needs a person, and nobody may run that copy."""
        machine = self.machines[row.machine]
        run, setup, _ = work_minutes(row, self.order, 0)
        attendance = 1.0 if machine.attendance is None else machine.attendance
        task = Task(self.open_time(row.machine), setup, run, attendance)
        if not self.staff or machine.outside or not (setup or attendance):
            return task
        cell = cell_of(self.situation, row.machine, copy)
        people = [
            person.operator
            for person in self.staff
            if row.machine in person.machines and person.cell in (None, cell)
        ]
        return replace(task, people=people) if people else None

    def _ready(self, route: list[_Fitted], row: RoutingStep, op: Operation) -> float:
        if not route:
            return 0
        last = route[-1]
        delay = last.op.wait
        if needs_transfer(self.situation, [fitted.op for fitted in route], op):
            delay += self.transfer_minutes
        if op.copy == NO_COPY:
            return last.op.end + delay
        hours = self.open_time(row.machine)
        return earliest_start(last.row, last.spans, delay, row, hours, self.order.quantity)

    def _operation(self, row: RoutingStep, copy: int) -> Operation:
        """Not yet timed."""
        return Operation(
            self.order.code,
            row.plan,
            row.step,
            row.machine,
            start=0,
            end=0,
            copy=copy,
            setup=row.setup_minutes or 0.0,
            wait=row.wait_minutes or 0,
        )

    def _candidates(
        self, step: Step, route: list[_Fitted], busy: dict[tuple, list[Span]], free: FreePeople
    ) -> list[_Fitted]:
        if not step.needs_machine:
            row = step.options[0]
            op = self._operation(row, NO_COPY)
            at = self._ready(route, row, op)
            return [_Fitted(replace(op, start=at, end=at), row, [(at, at)])]
        # With part lots, the order's own steps may still hold machines and people.
        own = [fitted.op for fitted in route]
        people = free.also_given(stint for op in own for stint in op.crew)
        candidates = []
        for row in step.options:
            machine = self.machines[row.machine]
            # Copies that are idle and in no cell of their own are all alike.
            distinct = len(busy) + len(own) + len(self.situation.cells.get(row.machine, ())) + 1
            for copy in range(1, 2 if machine.outside else min(machine.copies, distinct) + 1):
                op = self._operation(row, copy)
                taken = busy.get((row.machine, copy), []) + [
                    (other.start, other.end)
                    for other in own
                    if (other.machine, other.copy) == (row.machine, copy)
                ]
                task = self._task(row, copy)
                ready = self._ready(route, row, op)
                taken = [] if machine.outside else sorted(taken)
                if task and (worked := _first_fit(task, taken, people, ready)):
                    op = replace(op, start=worked.start, end=worked.end, crew=worked.crew)
                    candidates.append(_Fitted(op, row, worked.spans))
        return candidates

    def _refusal(self, step: Step) -> InputError:
        """Names the machines if it is people that the step lacks."""
        for row in step.options:
            machine = self.machines[row.machine]
            for copy in range(1, len(self.situation.cells.get(row.machine, ())) + 2):
                task = self._task(row, min(copy, machine.copies))
                if task and (not task.people or self._is_ever_staffed(task)):
                    return InputError(
                        "That would take more than three years, "
                        "or needs a machine that is never open."
                    )
        machines = listed([row.machine for row in step.options])
        return InputError(
            f"That needs {machines}, and nobody who may run it is at work while it is open. "
            "Check the skills and people's shifts."
        )

    def _is_ever_staffed(self, task: Task) -> bool:
        return bool(FreePeople(self.at_work, ()).work(replace(task, setup=1, run=0), 0))

    def earliest(self, busy: dict[tuple, list[Span]], crews: list[Stint]) -> list[Operation]:
        free = FreePeople(self.at_work, crews)
        routes = []
        stuck = []
        for plan in self.plans:
            route: list[_Fitted] = []
            for step in plan:
                candidates = self._candidates(step, route, busy, free)
                if not candidates:
                    stuck.append(step)
                    break
                route.append(min(candidates, key=lambda fitted: _finish([fitted.op])))
            else:
                routes.append([fitted.op for fitted in route])
        if not routes:
            raise self._refusal(stuck[0])
        return min(routes, key=_finish)


def _as_held(op: Operation, under_way: WorkUnderWay) -> Operation:
    """Work under way holds its machine and person for as long as was planned, or longer if delayed."""
    if op.state != STARTED:
        return op
    end = max(op.end, under_way.as_it_stands(op).end)
    crew = op.crew
    if crew and end > op.end and crew[-1].end >= op.end - SLACK:
        crew = (*crew[:-1], replace(crew[-1], end=end))
    return replace(op, end=end, crew=crew)


def quote(
    plant: PlantData, part: str, quantity: float, settings: ScheduleSettings, situation: Situation
) -> Quote:
    """`situation.previous` is the schedule to fit into. Nothing is placed before `settings.start`."""
    assert settings.start is not None
    calendars = Calendars(plant, Clock(settings.start, settings.time_zone))
    under_way = WorkUnderWay(plant, situation, calendars)
    situation = replace(
        situation,
        previous=[_as_held(op, under_way) for op in situation.previous],
        cells={
            machine: cells
            for machine, cells in situation.cells.items()
            if machine not in plant.outside_machines
        },
    )
    crews = [stint for op in situation.previous if op.state != DONE for stint in op.crew]
    fitter = _Fitter(plant, Order("the new order", part, quantity), settings, situation, calendars)
    return Quote(
        operations=fitter.earliest(_busy(plant, settings, situation), crews),
        alone=_finish(fitter.earliest({}, [])),
        notes=fitter.notes,
    )
