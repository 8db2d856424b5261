"""A workload with its arrays: what every search works on, and the way back to operations."""

from dataclasses import replace

import numpy as np

from plant.calendars import Calendars
from plant.data import PlantData
from plant.text import tidy
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_placing import CREWED_COLUMNS
from scheduling.engine.kernels.placing import decode
from scheduling.engine.kernels.shop import NONE, Sequence, Shop
from scheduling.engine.model.arrays import shop_of
from scheduling.engine.model.assemblies import components_first
from scheduling.engine.model.people import NO_PEOPLE, NO_SHIFTS, People, people_of
from scheduling.engine.model.people_arrays import Crews
from scheduling.engine.model.people_fixed import crew_pinned_work, crew_started_work
from scheduling.engine.model.pins import with_pins
from scheduling.engine.model.requirements import Requirement, requirements_of
from scheduling.engine.model.workload import Workload
from scheduling.engine.operations import Operation, Stint
from scheduling.engine.settings import ScheduleSettings, Situation


class Problem(Workload):
    """`shop` is what the kernels read, and `requirements` what a search must support.

    `people` and `crews` are None unless people are scheduled.
    """

    def __init__(self, plant: PlantData, settings: ScheduleSettings, situation: Situation) -> None:
        self.people = people_of(plant, settings, situation)
        super().__init__(plant, settings, situation)
        self.crews: Crews | None = None
        if self.people:
            self._keep_to_staffed_work(self.people)
            self.crews = Crews(self, self.people)
        self.shop = self._shop()
        self.requirements = requirements_of(self.shop, self.by_tardiness)
        if self.people:
            self.requirements |= {Requirement.PEOPLE}
        elif settings.operators:
            self.notes.append(NO_PEOPLE)

    def _days_of_work(self, calendars: Calendars) -> float:
        days = super()._days_of_work(calendars)
        return days + self.people.days_of_work(self.jobs) if self.people else days

    def _all_times(self) -> list[float]:
        times = super()._all_times()
        if self.people:
            times += [max(0, progress.counted_at or 0) for progress in self.situation.progress]
        return times

    def _keep_to_staffed_work(self, people: People) -> None:
        self.jobs, notes = people.staffed(self.jobs)
        self.notes += notes
        if not self.plant.shifts:
            self.notes.append(NO_SHIFTS)
        self.steps = [
            (number, step)
            for number, job in enumerate(self.jobs)
            for plan in job.plans
            for step in plan
        ]
        self.count = len(self.steps)
        self.resources = self.machine_copies + self._own_resources()

    def _shop(self) -> Shop:
        crews = self.crews
        if crews is None:
            self.begun = [replace(op, crew=()) if op.crew else op for op in self.begun]
            return with_pins(self, shop_of(self))
        crew_started_work(crews)
        shop = with_pins(self, crews.without_unstaffed_copies(shop_of(self)))
        crew_pinned_work(crews, shop)
        return shop

    def refuse_endless_waits(self, operations: list[Operation]) -> None:
        if self.crews:
            self.crews.refuse_endless_waits(operations)
        super().refuse_endless_waits(operations)

    @property
    def is_plain(self) -> bool:
        """For programs written against 0.1.0. Searches go by `requirements`."""
        return self.requirements <= {Requirement.LATENESS}

    def operations_of(self, plans: np.ndarray) -> np.ndarray:
        offsets = self.shop.plan_operations
        return np.concatenate([np.arange(offsets[plan], offsets[plan + 1]) for plan in plans])

    def _nothing_placed(self) -> np.ndarray:
        """Only the stand-ins are filled in, with the state of each resource and job at the start."""
        shop = self.shop
        columns = CREWED_COLUMNS if self.crews else k.PLACED_COLUMNS
        placed = np.zeros((len(shop.operations), columns), np.int64)
        placed[:, k.PLACED_COLUMNS :] = NONE
        for_resources = placed[self.count : self.count + len(self.resources)]
        for_resources[:, k.END] = shop.resources[:, k.FREE_FROM]
        for_resources[:, k.SPAN] = shop.resources[:, k.FIRST_SPAN]
        for_jobs = placed[self.count + len(self.resources) :]
        for_jobs[:, k.END] = shop.jobs[:, k.RELEASE]
        for_jobs[:, k.LOT_CELL] = shop.jobs[:, k.LAST_CELL]
        return placed

    def sequence(
        self, order: np.ndarray, choice: np.ndarray | None = None, timed: bool = True
    ) -> Sequence:
        """The schedule that takes operations in this order, on the options in `choice`.

        With people it is timed with crews, and `choice` may go on with the wishes for them.
        """
        shop = self.shop
        if choice is None:
            choice = np.full(self.count, NONE)
        if self.crews and len(choice) == self.count:
            choice = np.append(choice, self.crews.wishes)
        order = components_first(shop, order)
        plan = np.zeros(len(self.jobs), np.int64)
        jobs = shop.operations[order, k.JOB]
        plan[jobs] = np.searchsorted(shop.plan_operations, order, "right") - 1
        sequence = Sequence(
            order=np.resize(order, self.count).astype(np.int64),
            length=np.array([len(order)], np.int64),
            choice=choice.astype(np.int64),
            plan=plan,
            placed=self._nothing_placed(),
            totals=np.zeros((self.count + 1, k.TOTAL_COLUMNS)),
            score=np.zeros(k.SCORE_ENTRIES),
            last=np.zeros(len(self.resources) + len(self.jobs), np.int64),
        )
        if timed and self.crews:
            self.crews.decode(shop, sequence)
        elif timed:
            decode(shop, sequence, 0)
        return sequence

    def operations(self, sequence: Sequence) -> list[Operation]:
        """The work that had begun, and then the schedule in order of start."""
        shop = self.shop
        operations = list(self.begun)
        crew_by_operation: dict[int, tuple[Stint, ...]] = {}
        if self.crews:
            sequence = copied(sequence)
            operations, crew_by_operation = self.crews.of_schedule(shop, sequence)
        # By resource. The stand-ins give the families at the start.
        last_family = shop.operations[self.count :, k.FAMILY].tolist()
        for op in by_start(sequence).tolist():
            job, step = self.steps[op]
            placed = sequence.placed[op].tolist()
            option = shop.options[placed[k.OPTION]]
            resource = option[k.RESOURCE]
            family = shop.operations[op, k.FAMILY]
            is_timed_pin = shop.operations[op, k.PINNED_START] >= 0
            saves_setup = last_family[resource] == family and not is_timed_pin
            last_family[resource] = family
            machine, copy = self.resources[resource]
            operation = Operation(
                order=self.jobs[job].order.code,
                plan=step.options[0].plan,
                step=tidy(step.options[0].step),
                machine=machine,
                start=self.minutes(placed[k.START]),
                end=self.minutes(placed[k.END]),
                copy=copy,
                setup=self.minutes(option[k.SHORT_SETUP if saves_setup else k.SETUP]),
                pinned=bool(step.pin),
                wait=self.minutes(option[k.WAIT]),
                crew=crew_by_operation.get(op, ()),
            )
            operations.append(operation)
        return operations


def listed_operations(sequence: Sequence) -> np.ndarray:
    return sequence.order[: sequence.length[0]]


def by_start(sequence: Sequence) -> np.ndarray:
    order = listed_operations(sequence)
    return order[np.argsort(sequence.placed[order, k.START], kind="stable")]


def copied(sequence: Sequence) -> Sequence:
    return Sequence(*(array.copy() for array in sequence))
