"""A workload's orders and machines as the arrays that the kernels read."""

from collections import defaultdict
from itertools import count

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NEVER, NONE, Shop
from scheduling.engine.model.cells import cell_of, family_of, last_cell
from scheduling.engine.model.routings import work_minutes
from scheduling.engine.model.workload import Workload
from scheduling.engine.operations import NO_COPY, grouped

# When lateness is the aim, the makespan only breaks ties.
TIE_BREAKING_WEIGHT = 1e-3


def _offsets(lengths: list[int]) -> np.ndarray:
    """Where each of several lists begins when they are laid end to end, and where the last ends."""
    return np.cumsum([0, *lengths], dtype=np.int64)


class _Tables:
    """Builds each of a `Shop`'s tables. Families and cells become numbers."""

    def __init__(self, workload: Workload) -> None:
        self.workload = workload
        self.situation = workload.situation
        self._numbers: dict[object, int] = {}
        self.family_of_order = {
            order.code: self._number(family_of(self.situation, order.part))
            for order in workload.plant.orders
        }
        self.last_begun_on = {}
        for op in sorted(workload.begun, key=lambda op: (op.end, op.start)):
            if op.copy != NO_COPY:
                self.last_begun_on[op.machine, op.copy] = op

    def _number(self, name: object) -> int:
        if name is None:
            return NONE
        return self._numbers.setdefault(name, len(self._numbers))

    def resources(self) -> np.ndarray:
        workload = self.workload
        table = np.zeros((len(workload.resources), k.RESOURCE_COLUMNS), np.int64)
        for row, (machine, copy) in zip(table, workload.resources, strict=True):
            row[k.CELL] = self._number(cell_of(self.situation, machine, copy))
            row[k.FIRST_SPAN] = 0 if copy == NO_COPY else workload.first_span[machine]
            if begun := self.last_begun_on.get((machine, copy)):
                row[k.FREE_FROM] = max(0, workload.ticks(begun.end))
        return table

    def jobs(self) -> np.ndarray:
        workload = self.workload
        transfer = workload.ticks(workload.settings.transfer_minutes)
        begun_by_order = grouped(workload.begun, "order")
        table = np.zeros((len(workload.jobs), k.JOB_COLUMNS), np.int64)
        for row, job in zip(table, workload.jobs, strict=True):
            order = job.order
            begun = begun_by_order[order.code,]
            row[k.DUE] = workload.ticks(workload.clock.minutes(order.due)) if order.due else NEVER
            row[k.LAST_CELL] = self._number(last_cell(self.situation, begun))
            if order.release:
                row[k.RELEASE] = max(0, workload.ticks(workload.clock.minutes(order.release)))
            if begun:
                end = workload.ticks(max(op.end for op in begun))
                row[k.HAD_TIME_TO_MOVE] = end + transfer <= row[k.RELEASE]
                row[k.RELEASE] = max(row[k.RELEASE], end)
        return table

    def operations_and_options(self) -> tuple[np.ndarray, np.ndarray]:
        workload = self.workload
        copies = defaultdict(list)
        for resource, (machine, _) in enumerate(workload.machine_copies):
            copies[machine].append(resource)
        own_resources = count(len(workload.machine_copies))
        plan_sizes = [len(plan) for job in workload.jobs for plan in job.plans for _ in plan]
        stand_ins = len(workload.resources) + len(workload.jobs)
        table = np.zeros((workload.count + stand_ins, k.OPERATION_COLUMNS), np.int64)
        table[:, [k.FAMILY, k.PINNED_START, k.PINNED_END]] = NONE

        options: list[list[int]] = []
        for op, (job, step) in enumerate(workload.steps):
            order = workload.jobs[job].order
            table[op, k.JOB] = job
            table[op, k.FAMILY] = self.family_of_order[order.code]
            table[op, k.PLAN_SIZE] = plan_sizes[op]
            table[op, k.FIRST_OPTION] = len(options)
            for row in step.options:
                minutes = work_minutes(row, order, workload.settings.setup_saving)
                run, setup, short_setup = map(workload.ticks, minutes)
                resources = copies[row.machine] if step.needs_machine else [next(own_resources)]
                options += [[resource, run, setup, short_setup] for resource in resources]
            table[op, k.LAST_OPTION] = len(options)

        for stand_in, machine_copy in enumerate(workload.resources, start=workload.count):
            if begun := self.last_begun_on.get(machine_copy):
                table[stand_in, k.FAMILY] = self.family_of_order[begun.order]
        return table, np.array(options, np.int64).reshape(-1, k.OPTION_COLUMNS)


def shop_of(workload: Workload) -> Shop:
    """With no time reserved for pins yet."""
    tables = _Tables(workload)
    operations, options = tables.operations_and_options()
    plans = [plan for job in workload.jobs for plan in job.plans]
    plan_operations = _offsets([len(plan) for plan in plans])
    awaited = []
    for first, plan in zip(plan_operations[:-1], plans, strict=True):
        for step in plan:
            awaited.append([first + position for position in step.waits_for])
    return Shop(
        operations=operations,
        options=options,
        jobs=tables.jobs(),
        resources=tables.resources(),
        job_plans=_offsets([len(job.plans) for job in workload.jobs]),
        plan_operations=plan_operations,
        awaited_start=_offsets([len(own) for own in awaited]),
        awaited=np.array([op for own in awaited for op in own], np.int64),
        spans=workload.spans,
        reserved=np.zeros((0, k.RESERVED_COLUMNS), np.int64),
        weight=np.array([job.order.priority for job in workload.jobs], float),
        transfer=workload.ticks(workload.settings.transfer_minutes),
        makespan_weight=TIE_BREAKING_WEIGHT if workload.by_tardiness else 1.0,
    )


def options_of(shop: Shop, op: int) -> range:
    return range(shop.operations[op, k.FIRST_OPTION], shop.operations[op, k.LAST_OPTION])


def plans_of_job(shop: Shop, job: int) -> range:
    return range(shop.job_plans[job], shop.job_plans[job + 1])


def operations_of_plan(shop: Shop, plan: int) -> range:
    return range(shop.plan_operations[plan], shop.plan_operations[plan + 1])


def awaited_by(shop: Shop, op: int) -> list[int]:
    return shop.awaited[shop.awaited_start[op] : shop.awaited_start[op + 1]].tolist()
