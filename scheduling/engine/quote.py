"""When could a new order ship? It is fitted into the gaps of a schedule, which stays as it is."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache

from plant.calendars import DAY, Calendars, Clock, OpenTime, Span
from plant.data import Order, PlantData
from plant.errors import InputError
from scheduling.engine.model.cells import family_of, needs_transfer
from scheduling.engine.model.jobs import NoMachine, Step, jobs_of
from scheduling.engine.model.notes import sentences
from scheduling.engine.model.routings import work_minutes
from scheduling.engine.model.started import WorkUnderWay
from scheduling.engine.operations import NO_COPY, Operation, grouped
from scheduling.engine.settings import ScheduleSettings, Situation

LOOK_AHEAD_MINUTES = 3 * 365 * DAY


@dataclass(frozen=True)
class Quote:
    """`operations` fit around the schedule. `alone` is the end if the order went before all others."""

    operations: list[Operation]
    alone: float
    notes: list[str] = field(default_factory=list)

    @property
    def end(self) -> float:
        return self.operations[-1].end


def _first_gap(hours: OpenTime, busy: list[Span], ready: float, minutes: float) -> Span | None:
    for start, end in busy:
        if end > ready and (found := hours.work(ready, minutes)) and found[1] <= start:
            return found
        ready = max(ready, end)
    return hours.work(ready, minutes)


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
    """Puts each step of an order where it ends first, around the busy spans of each machine's copies."""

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
        self.copies = {machine.code: machine.copies for machine in plant.machines}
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

    def _candidates(
        self, step: Step, route: list[Operation], busy: dict[tuple, list[Span]]
    ) -> list[Operation]:
        if not step.needs_machine:
            row = step.options[0]
            at = route[-1].end if route else 0
            return [Operation(self.order.code, row.plan, row.step, row.machine, at, at, NO_COPY)]
        candidates = []
        for row in step.options:
            run, setup, _ = work_minutes(row, self.order, 0)
            for copy in range(1, min(self.copies[row.machine], len(busy) + 1) + 1):
                op = Operation(
                    self.order.code,
                    row.plan,
                    row.step,
                    row.machine,
                    start=0,
                    end=0,
                    copy=copy,
                    setup=setup,
                )
                ready = route[-1].end if route else 0
                if needs_transfer(self.situation, route, op):
                    ready += self.transfer_minutes
                taken = busy.get((row.machine, copy), [])
                if gap := _first_gap(self.open_time(row.machine), taken, ready, setup + run):
                    candidates.append(replace(op, start=gap[0], end=gap[1]))
        return candidates

    def earliest(self, busy: dict[tuple, list[Span]]) -> list[Operation]:
        routes = []
        for plan in self.plans:
            route: list[Operation] = []
            for step in plan:
                candidates = self._candidates(step, route, busy)
                if not candidates:
                    break
                route.append(min(candidates, key=lambda op: op.end))
            else:
                routes.append(route)
        if not routes:
            raise InputError(
                "That would take more than three years, or needs a machine that is never open."
            )
        return min(routes, key=lambda route: route[-1].end)


def quote(
    plant: PlantData, part: str, quantity: float, settings: ScheduleSettings, situation: Situation
) -> Quote:
    """`situation.previous` is the schedule to fit into. Nothing is placed before `settings.start`."""
    assert settings.start is not None
    calendars = Calendars(plant, Clock(settings.start, settings.time_zone))
    under_way = WorkUnderWay(plant, situation, calendars)
    # Work under way holds its machine for as long as was planned, or longer if it is delayed.
    previous = [
        replace(op, end=max(op.end, under_way.as_it_stands(op).end)) for op in situation.previous
    ]
    situation = replace(situation, previous=previous)
    fitter = _Fitter(plant, Order("the new order", part, quantity), settings, situation, calendars)
    return Quote(
        operations=fitter.earliest(_busy(plant, settings, situation)),
        alone=fitter.earliest({})[-1].end,
        notes=fitter.notes,
    )
