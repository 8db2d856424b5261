"""When could a new order ship? It is fitted into the gaps of a schedule, which stays as it is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from plant.data import Order, PlantData
from plant.errors import InputError
from scheduling.engine.checking.check import Checker, grouped
from scheduling.engine.checking.timetable import Hours, Span, Timetable
from scheduling.engine.model.jobs import Step, jobs_of, work_minutes
from scheduling.engine.settings import Operation, ScheduleSettings, Situation

YEAR = 365 * 1440


@dataclass(frozen=True)
class Quote:
    """`operations` fit around the schedule. `alone` is the end if the order went before all others."""

    operations: list[Operation]
    alone: float

    @property
    def end(self) -> float:
        return self.operations[-1].end


def _first_gap(hours: Hours, busy: list[Span], ready: float, minutes: float) -> Span | None:
    for start, end in busy:
        if end > ready and (found := hours.work(ready, minutes)) and found[1] <= start:
            return found
        ready = max(ready, end)
    return hours.work(ready, minutes)


def _busy(checker: Checker, others: Sequence[Operation]) -> dict[tuple, list[Span]]:
    """Coming between two jobs of one family would cost the second its saving, so that gap is not free."""
    busy: dict[tuple, list[Span]] = defaultdict(list)
    for resource, own in grouped(others, "machine", "copy").items():
        for before, op in zip([None, *own], own, strict=False):
            known = before is not None and {before.order, op.order} <= checker.orders.keys()
            joined = (
                known
                and before
                and checker.settings.setup_saving
                and checker.family(before) == checker.family(op)
            )
            busy[resource].append(
                (min(before.end, op.start) if joined and before else op.start, op.end)
            )
        busy[resource].sort()
    return busy


def _fitted(
    checker: Checker, order: Order, plan: list[Step], busy: dict[tuple, list[Span]]
) -> list[Operation]:
    copies = {machine.code: machine.copies for machine in checker.plant.machines}
    operations: list[Operation] = []
    for step in plan:
        candidates = []
        for row in step.options:
            run, setup, _ = work_minutes(row, order, 0)
            for copy in range(1, min(copies[row.machine], len(busy) + 1) + 1):
                op = Operation(order.code, row.plan, row.step, row.machine, 0, 0, copy, setup)
                ready = (
                    operations[-1].end + checker.transfer(operations[-1], op) if operations else 0
                )
                if found := _first_gap(
                    checker.timetable.of(row.machine),
                    busy.get((row.machine, copy), []),
                    ready,
                    setup + run,
                ):
                    candidates.append(replace(op, start=found[0], end=found[1]))
        if not candidates:
            return []
        operations.append(min(candidates, key=lambda op: op.end))
    return operations


def quote(
    plant: PlantData, part: str, quantity: float, settings: ScheduleSettings, situation: Situation
) -> Quote:
    """`situation.previous` is the schedule to fit into."""
    order = Order("the new order", part, quantity)
    plans = jobs_of(replace(plant, orders=(order,)), Situation())[0].plans
    checker = Checker(plant, [], settings, situation)
    last = max([0, *(op.end for op in situation.previous)])
    checker.timetable = Timetable(plant, checker.clock, 0, last + 3 * YEAR)

    def earliest(busy: dict[tuple, list[Span]]) -> list[Operation]:
        if not (
            fitted := list(filter(None, (_fitted(checker, order, plan, busy) for plan in plans)))
        ):
            raise InputError(
                "That would take more than three years, or needs a machine that is never open."
            )
        return min(fitted, key=lambda operations: operations[-1].end)

    return Quote(earliest(_busy(checker, situation.previous)), earliest({})[-1].end)
