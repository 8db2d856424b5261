"""The work to be scheduled, the machines that can do it and their open time, in whole ticks."""

from collections import Counter, defaultdict

import numpy as np

from plant.calendars import DAY, Calendars, Clock
from plant.data import PlantData
from plant.errors import InputError
from plant.text import tidy
from scheduling.engine.kernels.placing import work_through
from scheduling.engine.kernels.shop import NEVER
from scheduling.engine.model.assemblies import components_of
from scheduling.engine.model.jobs import Step, jobs_of
from scheduling.engine.model.lots import batch_minutes, feeder_of
from scheduling.engine.model.notes import sentences
from scheduling.engine.model.routings import work_minutes
from scheduling.engine.model.started import WorkUnderWay
from scheduling.engine.operations import NO_COPY, PLANNED, Operation, grouped
from scheduling.engine.settings import ScheduleSettings, Situation

FINEST_TICKS = 1_000_000
# A time this close to a whole tick, in minutes, is on it.
ROUNDING = 1e-7
LONGEST_DAYS = 50 * 365
# Calendars reach well past the work itself, since a poor schedule leaves machines idle.
HORIZON_FACTOR = 4
SPARE_DAYS = 60
# Each step on a machine with shifts may have to wait for next week's.
DAYS_TO_NEXT_SHIFT = 7
# A machine and one of its copies, counted from 1.
Resource = tuple[str, int]


class Workload:
    """`jobs` are the orders with steps still to start, and `begun` the work started or done.

    `steps` holds each step of each plan with its job's number. Its positions number the operations.
    A minute is `scale` ticks. A machine's open time begins at row `first_span[machine]` of `spans`.
    `resources` begins with the `machine_copies`. Then each step with no work, and each option on an
    `outside` machine, has one to itself that never closes, so that no search needs a rule for them.
    `components` has the codes that each assembly waits for, and `feeders` has for each job any
    started step that sends it part lots.
    """

    def __init__(self, plant: PlantData, settings: ScheduleSettings, situation: Situation) -> None:
        assert settings.start is not None
        self.plant = plant
        self.settings = settings
        self.situation = situation
        self.clock = Clock(settings.start, settings.time_zone)
        self.by_tardiness = settings.objective == "tardiness"

        calendars = Calendars(plant, self.clock)
        all_jobs = jobs_of(plant, situation, calendars.is_never_open)
        under_way = WorkUnderWay(plant, situation, calendars)
        self.begun = [under_way.as_it_stands(op) for job in all_jobs for op in job.begun]
        self.components, unknown = components_of(plant)
        self.notes = sentences([*(note for job in all_jobs for note in job.notes), *unknown])
        self.jobs = [job for job in all_jobs if job.plans[0]]
        self.steps: list[tuple[int, Step]] = []
        for number, job in enumerate(self.jobs):
            self.steps += [(number, step) for plan in job.plans for step in plan]
        self.count = len(self.steps)

        begun_by_order = grouped(self.begun, "order")
        self.feeders = [
            feeder_of(
                job.order, begun_by_order[job.order.code,], under_way, settings.transfer_minutes
            )
            for job in self.jobs
        ]

        self.outside = {machine.code for machine in plant.machines if machine.outside}
        self.machine_copies = self._machine_copies()
        self.resources = self.machine_copies + self._own_resources()
        self.scale = self._ticks_per_minute()
        self.horizon_days = self._horizon_days(calendars)
        self.spans, self.first_span = self._open_spans(calendars)

    def ticks(self, minutes: float) -> int:
        return round(minutes * self.scale)

    def minutes(self, ticks: float) -> float:
        return tidy(round(ticks / self.scale, 6))

    def describe(self, op: int) -> str:
        job, step = self.steps[op]
        return f"step {tidy(step.options[0].step)} of order {self.jobs[job].order.code}"

    def work_through(self, machine: str, ready: int, work: int) -> tuple[int, int]:
        """The start and end of work that pauses over the machine's closed time."""
        start, end, _ = work_through(self.spans, self.first_span[machine], int(ready), int(work))
        return start, end

    def refuse_endless_waits(self, operations: list[Operation]) -> None:
        """Work gets past the calendars' horizon only by waiting for a machine that closes for good."""
        for op in sorted(operations, key=lambda op: op.end):
            closes = op.copy != NO_COPY and self.first_span.get(op.machine)
            if op.state == PLANNED and closes and op.end > self.horizon_days * DAY:
                raise InputError(
                    f"{op.machine} closes for good before it can finish order {op.order}. "
                    "Check its closures."
                )

    def _machine_copies(self) -> list[Resource]:
        """More copies than there are steps to do on them would only slow the search."""
        uses = Counter(
            row.machine for _, step in self.steps if step.needs_machine for row in step.options
        )
        for operation in self.situation.previous:
            uses[operation.machine] = max(uses[operation.machine] + 1, operation.copy)
        for code, cells in self.situation.cells.items():
            if code in uses:
                uses[code] += len(cells)
        resources = []
        for machine in self.plant.machines:
            copies = 0 if machine.outside else min(machine.copies, uses[machine.code])
            resources += [(machine.code, copy) for copy in range(1, copies + 1)]
        return resources

    def _own_resources(self) -> list[Resource]:
        resources = []
        for _, step in self.steps:
            for row in step.options:
                if not step.needs_machine:
                    resources.append((row.machine, NO_COPY))
                elif row.machine in self.outside:
                    resources.append((row.machine, 1))
        return resources

    def _all_times(self) -> list[float]:
        times = [self.settings.transfer_minutes, self.clock.start.second / 60]
        for number, step in self.steps:
            for row in step.options:
                times += work_minutes(row, self.jobs[number].order, self.settings.setup_saving)
                times.append(row.wait_minutes or 0.0)
        for job, feeder in zip(self.jobs, self.feeders, strict=True):
            rows = [row for plan in job.plans for step in plan for row in step.options]
            if feeder:
                rows.append(feeder.row)
                times.append(feeder.row.run_for(job.order.quantity))
            times += batch_minutes(rows, job.order)
            times += [self.clock.minutes(at) for at in (job.order.release, job.order.due) if at]
        for closure in self.plant.closures:
            times += [self.clock.minutes(closure.start), self.clock.minutes(closure.end)]
        for op in (*self.situation.previous, *self.begun):
            times += [op.start, op.end, op.setup, op.wait]
        times += [pin.start or 0 for pin in self.situation.pins]
        return times

    def _ticks_per_minute(self) -> int:
        """The coarsest power of ten that makes every time whole."""
        times = np.array(self._all_times())
        scale = 1
        while scale < FINEST_TICKS:
            ticks = times * scale
            if np.abs(ticks - ticks.round()).max() <= ROUNDING * scale:
                break
            scale *= 10
        return scale

    def _days_of_work(self, calendars: Calendars) -> float:
        """Those of the busiest machine, plus those of the longest order with its components."""
        open_share = {machine: calendars.open_share(machine) for machine, _ in self.resources}
        by_machine: dict[str, float] = defaultdict(float)
        by_job: dict[int, float] = defaultdict(float)
        for number, step in self.steps:
            by_job[number] += max(row.wait_minutes or 0.0 for row in step.options) / DAY
            if not step.needs_machine:
                continue
            for row in step.options:
                run, setup, _ = work_minutes(row, self.jobs[number].order, 0)
                days = (run + setup) / open_share[row.machine] / DAY
                waiting = self.settings.transfer_minutes / DAY
                if open_share[row.machine] < 1:
                    waiting += DAYS_TO_NEXT_SHIFT
                if row.machine not in self.outside:
                    by_machine[row.machine] += days
                by_job[number] += days + waiting / len(step.options)
        by_order = {job.order.code: by_job[number] for number, job in enumerate(self.jobs)}
        for code, components in self.components.items():
            before = max(by_order.get(component, 0.0) for component in components)
            by_order[code] = by_order.get(code, 0.0) + before
        return max(by_machine.values(), default=0) + max(by_order.values(), default=0)

    def _horizon_days(self, calendars: Calendars) -> int:
        work = self._days_of_work(calendars)
        if work > LONGEST_DAYS:
            raise InputError(
                "These orders would take more than 50 years. Check the quantities and times."
            )
        moments = [self.clock.minutes(job.order.release) for job in self.jobs if job.order.release]
        moments += [self.clock.minutes(closure.end) for closure in self.plant.closures]
        moments += [pin.start or 0 for pin in self.situation.pins]
        moments += [op.end + op.wait for op in self.begun]
        last_fixed_day = min(max([0, *moments]) / DAY, LONGEST_DAYS)
        return int(last_fixed_day + HORIZON_FACTOR * work + SPARE_DAYS)

    def _open_spans(self, calendars: Calendars) -> tuple[np.ndarray, dict[str, int]]:
        """Machines with the same open time share its rows. Row 0 is for those that never close."""
        blocks = [np.array([[0, NEVER]], np.int64)]
        first_rows: dict[bytes, int] = {}
        first_span = dict.fromkeys(self.outside, 0)
        for machine in dict.fromkeys(machine for machine, _ in self.machine_copies):
            own = calendars.open_spans(machine, self.horizon_days)
            if own is None:
                first_span[machine] = 0
                continue
            key = own.tobytes()
            if key not in first_rows:
                first_rows[key] = sum(len(block) for block in blocks)
                blocks.append(np.minimum(own * self.scale, NEVER).round().astype(np.int64))
            first_span[machine] = first_rows[key]
        return np.concatenate(blocks), first_span
