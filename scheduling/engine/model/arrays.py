"""A workload's orders and machines as the arrays that the kernels read."""

from collections import Counter, defaultdict
from itertools import count

import numpy as np

from plant.data import Order, RoutingStep
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NEVER, NONE, Shop
from scheduling.engine.model.cells import cell_of, family_of, last_cell
from scheduling.engine.model.jobs import Step
from scheduling.engine.model.lots import batch_size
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
            if op.copy != NO_COPY and op.machine not in workload.outside:
                self.last_begun_on[op.machine, op.copy] = op
        self.job_numbers = {job.order.code: number for number, job in enumerate(workload.jobs)}

    def _number(self, name: object) -> int:
        if name is None:
            return NONE
        return self._numbers.setdefault(name, len(self._numbers))

    def resources(self) -> np.ndarray:
        workload = self.workload
        table = np.zeros((len(workload.resources), k.RESOURCE_COLUMNS), np.int64)
        for row, (machine, copy) in zip(table, workload.resources, strict=True):
            cell = None if machine in workload.outside else cell_of(self.situation, machine, copy)
            row[k.CELL] = self._number(cell)
            row[k.FIRST_SPAN] = 0 if copy == NO_COPY else workload.first_span[machine]
            if begun := self.last_begun_on.get((machine, copy)):
                row[k.FREE_FROM] = max(0, workload.ticks(begun.end))
        return table

    def jobs(self) -> np.ndarray:
        workload = self.workload
        transfer = workload.ticks(workload.settings.transfer_minutes)
        begun_by_order = grouped(workload.begun, "order")
        table = np.zeros((len(workload.jobs), k.JOB_COLUMNS), np.int64)
        for row, job, feeder in zip(table, workload.jobs, workload.feeders, strict=True):
            order = job.order
            begun = begun_by_order[order.code,]
            row[k.DUE] = workload.ticks(workload.clock.minutes(order.due)) if order.due else NEVER
            inside = [op for op in begun if op.machine not in workload.outside]
            row[k.LAST_CELL] = self._number(last_cell(self.situation, inside))
            if order.release:
                row[k.RELEASE] = max(0, workload.ticks(workload.clock.minutes(order.release)))
            for component in workload.components.get(order.code, []):
                for op in begun_by_order[component,]:
                    if component not in self.job_numbers:
                        row[k.RELEASE] = max(row[k.RELEASE], workload.ticks(op.end + op.wait))
            if feeder:
                row[k.FEEDER_END] = workload.ticks(feeder.operation.end)
                row[k.FEEDER_WAIT] = workload.ticks(feeder.operation.wait)
                worked = workload.ticks(sum(end - start for start, end in feeder.spans))
                if worked < workload.ticks(feeder.row.run_for(order.quantity)):
                    # It was faster than planned. Even so, no batch left before it began.
                    first = workload.ticks(feeder.spans[0][0]) + row[k.FEEDER_WAIT] + transfer
                    row[k.RELEASE] = max(row[k.RELEASE], first)
            elif begun:
                end = workload.ticks(max(op.end + op.wait for op in begun))
                row[k.RELEASE] = max(row[k.RELEASE], end)
                row[k.TRANSFER_DONE] = min(transfer, row[k.RELEASE] - end)
        return table

    def components(self) -> list[list[int]]:
        """By job, the jobs that it waits for."""
        numbers = self.job_numbers
        named = [self.workload.components.get(code, []) for code in numbers]
        return [[numbers[code] for code in codes if code in numbers] for codes in named]

    def _lot(self, row: RoutingStep, order: Order) -> list[float]:
        run = self.workload.ticks(row.run_for(order.quantity))
        return [order.quantity, batch_size(row, order) if run else 0, row.load_size or 0, run]

    def lots(self) -> np.ndarray:
        """A row for each option, and then for each job's feeder. None at all without part lots."""
        workload = self.workload
        orders = [job.order for job in workload.jobs]
        rows = [(row, orders[job], step) for job, step in workload.steps for row in step.options]
        if not any(workload.feeders) and not any(batch_size(row, order) for row, order, _ in rows):
            return np.zeros((0, k.LOT_COLUMNS))
        copies = Counter(machine for machine, _ in workload.machine_copies)
        lots = []
        for row, order, step in rows:
            options = copies[row.machine] if self._queues(step, row) else 1
            lots += [self._lot(row, order)] * options
        for order, feeder in zip(orders, workload.feeders, strict=True):
            lots.append(self._lot(feeder.row, order) if feeder else [0.0] * k.LOT_COLUMNS)
        return np.array(lots, float)

    def feeder_spans(self, jobs: np.ndarray) -> np.ndarray:
        """Also notes each feeder's last row in `jobs`."""
        ticks = self.workload.ticks
        spans = []
        for row, feeder in zip(jobs, self.workload.feeders, strict=True):
            if feeder:
                # Pieces for which it has had no time were made faster than planned, and are done.
                spans.append([-NEVER, ticks(feeder.operation.start)])
                spans += [[ticks(start), ticks(end)] for start, end in feeder.spans]
                row[k.FEEDER_SPAN] = len(spans) - 1
        return np.array(spans, np.int64).reshape(-1, 2)

    def _queues(self, step: Step, row: RoutingStep) -> bool:
        return step.needs_machine and row.machine not in self.workload.outside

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
                queues = self._queues(step, row)
                minutes = work_minutes(row, order, workload.settings.setup_saving if queues else 0)
                times = [workload.ticks(time) for time in (*minutes, row.wait_minutes or 0)]
                resources = copies[row.machine] if queues else [next(own_resources)]
                options += [[resource, *times] for resource in resources]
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
    jobs = tables.jobs()
    feeder_spans = tables.feeder_spans(jobs)
    components = tables.components()
    lots = tables.lots()
    return Shop(
        operations=operations,
        options=options,
        jobs=jobs,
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
        component_start=_offsets([len(own) for own in components]),
        components=np.array([job for own in components for job in own], np.int64),
        lots=lots,
        feeder_spans=feeder_spans,
        has_flow=bool(len(lots) or any(components) or options[:, k.WAIT].any()),
    )


def options_of(shop: Shop, op: int) -> range:
    return range(shop.operations[op, k.FIRST_OPTION], shop.operations[op, k.LAST_OPTION])


def plans_of_job(shop: Shop, job: int) -> range:
    return range(shop.job_plans[job], shop.job_plans[job + 1])


def operations_of_plan(shop: Shop, plan: int) -> range:
    return range(shop.plan_operations[plan], shop.plan_operations[plan + 1])


def components_of_job(shop: Shop, job: int) -> list[int]:
    return shop.components[shop.component_start[job] : shop.component_start[job + 1]].tolist()


def awaited_by(shop: Shop, op: int) -> list[int]:
    return shop.awaited[shop.awaited_start[op] : shop.awaited_start[op + 1]].tolist()
