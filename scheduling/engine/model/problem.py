"""From a plant's orders to the kernels' arrays, and from a list back to operations."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from plant.data import PlantData
from plant.errors import InputError
from plant.text import tidy
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NEVER, Sequence
from scheduling.engine.model.arrays import shop_of, with_pins
from scheduling.engine.model.calendars import DAY, Calendars
from scheduling.engine.model.jobs import Job, jobs_of, work_minutes
from scheduling.engine.settings import STARTED, Clock, Operation, ScheduleSettings, Situation

FINEST_TICKS = 1_000_000
LONGEST_DAYS = 50 * 365
Resource = tuple[str, int]


class Problem:
    """`jobs` are the orders with steps still to start. `begun` is the work that is started or done."""

    def __init__(self, plant: PlantData, settings: ScheduleSettings, situation: Situation) -> None:
        assert settings.start is not None
        self.plant, self.settings, self.situation = plant, settings, situation
        self.clock, self.by_tardiness = (
            Clock(settings.start, settings.time_zone),
            settings.objective == "tardiness",
        )
        self.all_jobs = jobs_of(plant, situation)
        self.jobs = [job for job in self.all_jobs if job.plans[0]]
        self.steps = [
            (number, step)
            for number, job in enumerate(self.jobs)
            for plan in job.plans
            for step in plan
        ]
        self.resources = self._resources()
        self.resource_number = {resource: number for number, resource in enumerate(self.resources)}
        self._choose_ticks()
        self._open_calendars()
        self.begun = [
            self._as_it_stands(job, operation) for job in self.all_jobs for operation in job.begun
        ]
        self.count = len(self.steps)
        self.shop = with_pins(self, shop_of(self))

    def ticks(self, minutes: float) -> int:
        return round(minutes * self.scale)

    def minutes(self, ticks: float) -> float:
        return tidy(round(ticks / self.scale, 6))

    def _resources(self) -> list[Resource]:
        """More copies than there are steps to do on them would only slow the search."""
        uses = Counter(row.machine for _, step in self.steps for row in step.options)
        for operation in self.situation.previous:
            uses[operation.machine] = max(uses[operation.machine] + 1, operation.copy)
        uses.update(
            {
                machine: len(cells)
                for machine, cells in self.situation.cells.items()
                if machine in uses
            }
        )
        return [
            (m.code, copy)
            for m in self.plant.machines
            for copy in range(1, min(m.copies, uses[m.code]) + 1)
        ]

    def _choose_ticks(self) -> None:
        """The coarsest power of ten that makes every time whole."""
        saving, orders = self.settings.setup_saving, [job.order for job in self.jobs]
        times = [
            t
            for j, step in self.steps
            for row in step.options
            for t in work_minutes(row, orders[j], saving)
        ]
        moments = [moment for order in orders for moment in (order.release, order.due) if moment]
        moments += [
            moment for closure in self.plant.closures for moment in (closure.start, closure.end)
        ]
        times += [
            self.settings.transfer_minutes,
            *map(self.clock.minutes, moments),
            self.clock.start.second / 60,
        ]
        times += [time for op in self.situation.previous for time in (op.start, op.end, op.setup)]
        times += [pin.start or 0 for pin in self.situation.pins]
        values, self.scale = np.array(times), 1
        while (
            self.scale < FINEST_TICKS
            and np.abs(values * self.scale - (values * self.scale).round()).max()
            > 1e-7 * self.scale
        ):
            self.scale *= 10

    def _days_needed(self, calendars: Calendars) -> int:
        """A generous horizon: the busiest machine and the longest order, several times over."""
        share = {machine: calendars.open_share(machine) for machine, _ in self.resources}
        by_machine, by_job = defaultdict[str, float](float), defaultdict[int, float](float)
        for number, step in self.steps:
            for row in step.options:
                days = (
                    sum(work_minutes(row, self.jobs[number].order, 0)[:2])
                    / share[row.machine]
                    / DAY
                )
                by_machine[row.machine] += days
                by_job[number] += days + (
                    7 * (share[row.machine] < 1) + self.settings.transfer_minutes / DAY
                ) / len(step.options)
        moments = [job.order.release for job in self.jobs] + [
            closure.end for closure in self.plant.closures
        ]
        last = max(
            [
                0,
                *(self.clock.minutes(m) for m in moments if m),
                *(p.start or 0 for p in self.situation.pins),
            ]
        )
        work = max(by_machine.values(), default=0) + max(by_job.values(), default=0)
        if work > LONGEST_DAYS:
            raise InputError(
                "These orders would take more than 50 years. Check the quantities and times."
            )
        return int(min(last / DAY, LONGEST_DAYS) + 4 * work + 60)

    def _open_calendars(self) -> None:
        calendars = Calendars(self.plant, self.clock)
        self.days, spans, self.first_span = (
            self._days_needed(calendars),
            [np.array([[0, NEVER]])],
            {},
        )
        offsets, shut = {b"": 0}, set()
        for machine in dict.fromkeys(machine for machine, _ in self.resources):
            own = calendars.open_spans(machine, self.days)
            key = b"" if own is None else own.tobytes()
            if own is not None and key not in offsets:
                offsets[key] = sum(map(len, spans))
                spans.append(np.minimum(own * self.scale, NEVER).round().astype(np.int64))
            self.first_span[machine] = offsets[key]
            shut |= {machine} if own is not None and own[0, 0] > LONGEST_DAYS * DAY / 5 else set()
        self.spans = np.concatenate(spans).astype(np.int64)
        for number, step in self.steps:
            if {row.machine for row in step.options} <= shut:
                order = self.jobs[number].order.code
                raise InputError(
                    f"{step.options[0].machine} is never open, and order {order} needs it. "
                    "Check its closures."
                )

    def work_through(self, machine: str, ready: int, work: int) -> tuple[int, int]:
        first = self.first_span[machine]
        return k.work_through.py_func(self.spans, first, ready, work)[:2]

    def _as_it_stands(self, job: Job, operation: Operation) -> Operation:
        """Started work ends when what is left of it is done, which a breakdown may have delayed."""
        if operation.state != STARTED or operation.machine not in self.first_span:
            return operation
        plan = self.plant.plans[job.order.part][operation.plan]
        rows = [
            r
            for step in plan
            for r in step
            if (r.step, r.machine) == (operation.step, operation.machine)
        ]
        left = operation.setup + (work_minutes(rows[0], job.order, 0)[0] if rows else 0)
        if operation.start < 0:
            since = Calendars(
                self.plant, replace(self.clock, start=self.clock.wall(operation.start))
            )
            spans = since.open_spans(operation.machine, int(-operation.start / DAY) + 2)
            left -= (
                -operation.start
                if spans is None
                else float(np.diff(spans.clip(0, -operation.start)).sum())
            )
        ready = self.ticks(max(operation.start, 0))
        end = (
            self.work_through(operation.machine, ready, self.ticks(left))[1] if left > 0 else ready
        )
        return replace(operation, end=self.minutes(end))

    def describe(self, op: int) -> str:
        job, step = self.steps[op]
        return f"step {tidy(step.options[0].step)} of order {self.jobs[job].order.code}"

    @property
    def is_plain(self) -> bool:
        """True if an operation's time is the same wherever it goes in the sequence."""
        shop = self.shop
        varies = (shop.options[:, k.SETUP] != shop.options[:, k.SHORT_SETUP]).any() or len(
            shop.spans
        ) > 1
        travels = shop.transfer and (shop.resources[:, k.CELL] >= 0).any()
        return not (varies or travels or len(shop.reserved) or shop.resources[:, k.FREE_FROM].any())

    def operations_of(self, plans: np.ndarray) -> np.ndarray:
        bounds = self.shop.plan_operations
        return np.concatenate([np.arange(bounds[plan], bounds[plan + 1]) for plan in plans])

    def sequence(
        self, order: np.ndarray, choice: np.ndarray | None = None, timed: bool = True
    ) -> Sequence:
        shop, resources = self.shop, len(self.resources)
        placed = np.zeros((len(shop.operations), 8), np.int64)
        placed[self.count :, k.END] = np.append(
            shop.resources[:, k.FREE_FROM], shop.jobs[:, k.RELEASE]
        )
        placed[self.count : self.count + resources, k.SPAN] = shop.resources[:, k.FIRST_SPAN]
        placed[self.count + resources :, k.AT_CELL] = shop.jobs[:, k.LAST_CELL]
        plan = np.zeros(len(self.jobs), np.int64)
        plan[shop.operations[order, k.JOB]] = (
            np.searchsorted(shop.plan_operations, order, "right") - 1
        )
        sequence = Sequence(
            order=np.resize(order, self.count).astype(np.int64),
            length=np.array([len(order)], np.int64),
            choice=np.full(self.count, -1, np.int64) if choice is None else choice.astype(np.int64),
            plan=plan,
            placed=placed,
            totals=np.zeros((self.count + 1, 3)),
            score=np.zeros(4),
            last=np.zeros(resources + len(self.jobs), np.int64),
        )
        if timed:
            k.decode(shop, sequence, 0)
        return sequence

    def operations(self, sequence: Sequence) -> list[Operation]:
        """The schedule, with the work that had begun, in order of start."""
        shop, operations = self.shop, list(self.begun)
        latest = {r: shop.operations[self.count + r, k.FAMILY] for r in range(len(self.resources))}
        for op in by_start(sequence).tolist():
            (job, step), (start, end, option) = self.steps[op], sequence.placed[op, :3].tolist()
            resource, family = shop.options[option, k.RESOURCE], shop.operations[op, k.FAMILY]
            short = latest[resource] == family and shop.operations[op, k.PINNED_START] < 0
            latest[resource], row, (machine, copy) = (
                family,
                step.options[0],
                self.resources[resource],
            )
            setup = self.minutes(shop.options[option, k.SHORT_SETUP if short else k.SETUP])
            times = self.minutes(start), self.minutes(end)
            order = self.jobs[job].order.code
            operations.append(
                Operation(
                    order,
                    row.plan,
                    tidy(row.step),
                    machine,
                    *times,
                    copy,
                    setup,
                    pinned=bool(step.pin),
                )
            )
        return operations


def listed_operations(sequence: Sequence) -> np.ndarray:
    return sequence.order[: sequence.length[0]]


def by_start(sequence: Sequence) -> np.ndarray:
    order = listed_operations(sequence)
    return order[np.argsort(sequence.placed[order, k.START], kind="stable")]


def copied(sequence: Sequence) -> Sequence:
    return Sequence(*(array.copy() for array in sequence))
