"""A problem's orders, machines and pins as the arrays that the kernels read."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from plant.errors import InputError
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NEVER, Shop
from scheduling.engine.model.jobs import work_minutes

if TYPE_CHECKING:
    from scheduling.engine.model.problem import Problem


class _Rows:
    def __init__(self, problem: "Problem") -> None:
        self.problem, self._numbers = problem, dict[object, int]()
        families = problem.situation.families
        self.family = {
            o.code: self._number(families.get(o.part) or ("part", o.part))
            for o in problem.plant.orders
        }
        self.resources = [
            [self._cell(*r), problem.first_span[r[0]], 0, 0, 0] for r in problem.resources
        ]
        self.stand_ins = [
            [0, -1, 0, 0, 0, -1, -1] for _ in range(len(self.resources) + len(problem.jobs))
        ]
        self.jobs: dict[str, list[int]] = {}
        for order in (job.order for job in problem.jobs):
            release, due = (
                problem.ticks(problem.clock.minutes(m)) if m else None
                for m in (order.release, order.due)
            )
            self.jobs[order.code] = [max(0, release or 0), NEVER if due is None else due, -1]
        self._after_what_has_begun()

    def _number(self, name: object) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def _cell(self, machine: str, copy: int) -> int:
        cells = self.problem.situation.cells.get(machine)
        return self._number(("cell", cells[min(copy, len(cells)) - 1])) if cells else -1

    def _after_what_has_begun(self) -> None:
        problem = self.problem
        for operation in sorted(
            problem.begun, key=lambda operation: (operation.end, operation.start)
        ):
            end = problem.ticks(operation.end)
            if (at := problem.resource_number.get((operation.machine, operation.copy))) is not None:
                self.resources[at][k.FREE_FROM], self.stand_ins[at][k.FAMILY] = (
                    max(0, end),
                    self.family[operation.order],
                )
            if job := self.jobs.get(operation.order):
                arrived = end + problem.ticks(problem.settings.transfer_minutes) <= job[k.RELEASE]
                job[k.LAST_CELL] = -1 if arrived else self._cell(operation.machine, operation.copy)
                job[k.RELEASE] = max(job[k.RELEASE], end)

    def operations_and_options(self) -> tuple[list[list[int]], list[list[int]]]:
        problem, copies = self.problem, defaultdict(list)
        for number, (machine, _) in enumerate(problem.resources):
            copies[machine].append(number)
        sizes = [len(plan) for job in problem.jobs for plan in job.plans for _ in plan]
        operations, options = [], list[list[int]]()
        for (job, step), size in zip(problem.steps, sizes, strict=True):
            order, first = problem.jobs[job].order, len(options)
            for row in step.options:
                times = [
                    problem.ticks(time)
                    for time in work_minutes(row, order, problem.settings.setup_saving)
                ]
                options += [[resource, *times] for resource in copies[row.machine]]
            operations.append([job, self.family[order.code], size, first, len(options), -1, -1])
        return operations + self.stand_ins, options


def shop_of(problem: "Problem") -> Shop:
    rows, plans = _Rows(problem), [plan for job in problem.jobs for plan in job.plans]
    operations, options = rows.operations_and_options()
    starts = np.cumsum([0, *map(len, plans)], dtype=np.int64)
    awaited = [
        [first + at for at in step.waits_for]
        for first, plan in zip(starts, plans, strict=False)
        for step in plan
    ]
    return Shop(
        operations=np.array(operations, np.int64).reshape(-1, 7),
        options=np.array(options, np.int64).reshape(-1, 4),
        jobs=np.array(list(rows.jobs.values()), np.int64).reshape(-1, 3),
        resources=np.array(rows.resources, np.int64).reshape(-1, 5),
        job_plans=np.cumsum([0, *(len(job.plans) for job in problem.jobs)], dtype=np.int64),
        plan_operations=starts,
        awaited_start=np.cumsum([0, *map(len, awaited)], dtype=np.int64),
        awaited=np.array([op for own in awaited for op in own], np.int64),
        spans=problem.spans,
        reserved=np.zeros((0, 3), np.int64),
        weight=np.array([job.order.priority for job in problem.jobs], float),
        transfer=problem.ticks(problem.settings.transfer_minutes),
        makespan_weight=1e-3 if problem.by_tardiness else 1.0,
    )


def with_pins(problem: "Problem", shop: Shop) -> Shop:
    """Reserve each time that is pinned, on the first copy of the machine that is free for it."""
    timed = [
        (step.pin.start, op)
        for op, (_, step) in enumerate(problem.steps)
        if step.pin and step.pin.start is not None
    ]
    reserved: dict[int, list[tuple[int, int, int, int]]] = defaultdict(list)
    for minutes, op in sorted(timed):
        row, machine, start = (
            shop.operations[op],
            problem.steps[op][1].options[0].machine,
            problem.ticks(minutes),
        )
        pinned = f"{problem.describe(op)} is pinned to {problem.clock.wall(minutes):%Y-%m-%d %H:%M}"
        candidates = range(row[k.FIRST_OPTION], row[k.LAST_OPTION])
        begins, end = problem.work_through(
            machine, start, shop.options[candidates[0], [k.RUN, k.SETUP]].sum()
        )
        if begins != start:
            raise InputError(f"These cannot both hold: {pinned}, and {machine} is closed then.")
        for option in candidates:
            resource = shop.options[option, k.RESOURCE]
            busy = (
                reserved[resource][-1][1]
                if reserved[resource]
                else shop.resources[resource, k.FREE_FROM]
            )
            if busy <= start:
                reserved[resource].append((start, end, row[k.FAMILY], op))
                row[k.FIRST_OPTION :] = option, option + 1, start, end
                break
        else:
            other = (
                f"{problem.describe(reserved[resource][-1][3])} is pinned"
                if reserved[resource]
                else "work is under way"
            )
            raise InputError(f"These cannot both hold: {pinned}, and {other} on {machine} then.")
    rows = [entry[:3] for resource in sorted(reserved) for entry in reserved[resource]]
    ends = np.cumsum([0, *(len(reserved[resource]) for resource in range(len(problem.resources)))])
    shop.resources[:, k.FIRST_RESERVED], shop.resources[:, k.LAST_RESERVED] = ends[:-1], ends[1:]
    return shop._replace(reserved=np.array(rows, np.int64).reshape(-1, 3))
