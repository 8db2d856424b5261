"""Who can run each copy of a machine, and the work that nobody can do."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cells.simulation.settings import Worker
from plant.calendars import (
    DAY,
    LONGEST_CLOSED_DAYS,
    Calendars,
    Clock,
    absences_of,
    shifts_worked_by,
)
from plant.data import Closure, PlantData, RoutingStep, Shift
from plant.errors import InputError
from plant.text import listed, tidy
from scheduling.engine.model.cells import cell_of
from scheduling.engine.model.jobs import Job, Step
from scheduling.engine.model.notes import MOST_NAMED
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.staff import staff_of

# The first weeks nearly always show whether a person is ever there, and are quicker to read.
LOOK_AHEAD_DAYS = (28, LONGEST_CLOSED_DAYS)
ALWAYS = np.array([[0, np.inf]])
# Where people have shifts, each step may have to wait for next week's.
DAYS_TO_NEXT_SHIFT = 7
# The first weeks overstate the days that are needed of someone who is away for most of them.
MOST_DAYS_ADDED = 2000
NO_SHIFTS = (
    "The plant has no shifts, so people are taken to work around the clock. "
    "Add shifts before you hand out their lists."
)
NO_PEOPLE = "The plant has no operators, so only its machines were scheduled."


def _overlap(first: np.ndarray, second: np.ndarray, until: float) -> float:
    """The time before `until` that lies in both sets of spans."""
    first = first.clip(0, until)
    second = second.clip(0, until)
    lengths = np.diff(second).ravel()
    after = np.cumsum(lengths)
    gone = np.interp(first, second.ravel(), np.column_stack([after - lengths, after]).ravel())
    return float(np.diff(gone).sum())


class People:
    """The `staff` are known by their places in it."""

    def __init__(
        self, plant: PlantData, situation: Situation, staff: Sequence[Worker], calendars: Calendars
    ) -> None:
        self.situation = situation
        self.staff = staff
        self.calendars = calendars
        self.machines = {machine.code: machine for machine in plant.machines}
        self.qualified: dict[str, list[int]] = defaultdict(list)
        # Many people keep the same hours, which are then worked out for only one of them.
        first_with_hours: dict[tuple, str] = {}
        self._same_hours_as = []
        for number, person in enumerate(staff):
            for machine in person.machines:
                self.qualified[machine].append(number)
            rows: list[Shift | Closure] = [
                *shifts_worked_by(plant, person.operator),
                *absences_of(plant, person.operator),
            ]
            hours = tuple(replace(row, operator=None) for row in rows)
            self._same_hours_as.append(first_with_hours.setdefault(hours, person.operator))
        self.have_shifts = any(shift.operator for shift in plant.shifts)
        self._at_work: dict[tuple[str, int], np.ndarray] = {}
        self._open: dict[tuple[str, int], np.ndarray] = {}
        self._presence: dict[tuple[str, str], float] = {}
        self._teams: dict[tuple[str, int], list[int]] = {}

    def at_work(self, person: int, days: int) -> np.ndarray:
        """Rows of start and end in minutes. The last is endless, and stands for all after `days`."""
        key = self._same_hours_as[person], days
        if key not in self._at_work:
            spans = self.calendars.at_work(*key)
            self._at_work[key] = ALWAYS if spans is None else spans
        return self._at_work[key]

    def keep_same_hours(self, one: int, other: int) -> bool:
        return self._same_hours_as[one] == self._same_hours_as[other]

    def _open_spans(self, machine: str, days: int) -> np.ndarray:
        if (machine, days) not in self._open:
            spans = self.calendars.open_spans(machine, days)
            self._open[machine, days] = ALWAYS if spans is None else spans
        return self._open[machine, days]

    def presence(self, person: int, machine: str) -> float:
        """The share of clock time in which the person is at work and the machine is open."""
        key = self._same_hours_as[person], machine
        if key not in self._presence:
            for days in LOOK_AHEAD_DAYS:
                spans = self.at_work(person, days), self._open_spans(machine, days)
                self._presence[key] = _overlap(*spans, days * DAY) / (days * DAY)
                if self._presence[key] > 0:
                    break
        return self._presence[key]

    def attendance(self, machine: str) -> float:
        known = self.machines.get(machine)
        return 1.0 if known is None or known.attendance is None else known.attendance

    def is_outside(self, machine: str) -> bool:
        return machine in self.machines and self.machines[machine].outside

    def _allowed(self, machine: str, copy: int) -> list[int]:
        cell = cell_of(self.situation, machine, copy)
        return [
            person
            for person in self.qualified[machine]
            if cell is None or self.staff[person].cell in (None, cell)
        ]

    def team(self, machine: str, copy: int) -> list[int]:
        """Those who may run this copy, and are at some time there while it is open."""
        if (machine, copy) not in self._teams:
            allowed = self._allowed(machine, copy)
            self._teams[machine, copy] = [one for one in allowed if self.presence(one, machine)]
        return self._teams[machine, copy]

    def _copies(self, machine: str) -> range:
        """Those beyond the last with a cell of its own are like that one."""
        cells = self.situation.cells.get(machine) or ()
        return range(1, min(self.machines[machine].copies, max(1, len(cells))) + 1)

    def minutes_needed(self, row: RoutingStep, quantity: float) -> float:
        """Of a whole person."""
        if self.is_outside(row.machine):
            return 0.0
        return (row.setup_minutes or 0.0) + row.run_for(quantity) * self.attendance(row.machine)

    def _can_do(self, row: RoutingStep) -> bool:
        if not self.minutes_needed(row, 1):
            return True
        return any(self.team(row.machine, copy) for copy in self._copies(row.machine))

    def why_nobody(self, machine: str, copies: Sequence[int]) -> str:
        if not self.qualified[machine]:
            return f"Nobody is qualified for {machine}"
        if not any(self._allowed(machine, copy) for copy in copies):
            return f"Nobody who is qualified for {machine} works in its cell"
        return f"Nobody who is qualified for {machine} is ever at work while it is open"

    def _narrowed(self, step: Step) -> Step:
        return replace(step, options=[row for row in step.options if self._can_do(row)])

    def staffed(self, jobs: list[Job]) -> tuple[list[Job], list[str]]:
        """The jobs without the alternatives and plans that nobody can do, and a note on those."""
        kept = []
        unused: dict[str, None] = {}
        refused: dict[str, list[str]] = defaultdict(list)
        for job in jobs:
            narrowed = [[self._narrowed(step) for step in plan] for plan in job.plans]
            plans = [plan for plan in narrowed if all(step.options for step in plan)]
            kept.append(replace(job, plans=plans))
            for step in (step for plan in job.plans for step in plan):
                without = [row for row in step.options if not self._can_do(row)]
                unused |= dict.fromkeys(row.machine for row in without)
                if not plans and len(without) == len(step.options):
                    named = f"step {tidy(without[0].step)} of order {job.order.code}"
                    refused[without[0].machine].append(named)
        if refused:
            reasons = [
                f"{self.why_nobody(machine, self._copies(machine))}, "
                f"and it is needed for {listed(steps, 3)}."
                for machine, steps in list(refused.items())[:MOST_NAMED]
            ]
            advice = "Check the skills and people's shifts, or schedule without operators."
            raise InputError(" ".join([*reasons, advice]))
        if not unused:
            return kept, []
        named = listed(list(unused), MOST_NAMED)
        return kept, [f"These machines were not used, because nobody can run them: {named}."]

    def _minutes_by_machine(self, jobs: list[Job]) -> dict[str, float]:
        """Of a whole person. Alternatives and plans share an order's work evenly."""
        minutes: dict[str, float] = defaultdict(float)
        for job in jobs:
            for step in (step for plan in job.plans for step in plan):
                for row in step.options:
                    needed = self.minutes_needed(row, job.order.quantity)
                    minutes[row.machine] += needed / len(step.options) / len(job.plans)
        return minutes

    def _everyone_for(self, machine: str) -> set[int]:
        return {person for copy in self._copies(machine) for person in self.team(machine, copy)}

    def days_needed(self, jobs: list[Job]) -> np.ndarray:
        """By person, if each machine's work is shared among its people by their hours."""
        days = np.zeros(len(self.staff))
        for machine, minutes in self._minutes_by_machine(jobs).items():
            if minutes and (team := sorted(self._everyone_for(machine))):
                days[team] += minutes / DAY / sum(self.presence(one, machine) for one in team)
        return days

    def days_of_work(self, jobs: list[Job]) -> float:
        """What people may add to the machines' days: the busiest one's, and each machine's pauses."""
        by_machine: dict[str, float] = defaultdict(float)
        for job in jobs:
            for row in (row for plan in job.plans for step in plan for row in step.options):
                if self.minutes_needed(row, 1):
                    by_machine[row.machine] += row.run_for(job.order.quantity) / DAY
        paused = [
            days / max(self.presence(person, machine) for person in team)
            for machine, days in by_machine.items()
            if (team := self._everyone_for(machine))
        ]
        most_steps = max((len(plan) for job in jobs for plan in job.plans), default=0)
        waiting = DAYS_TO_NEXT_SHIFT * most_steps if self.have_shifts else 0
        return min(MOST_DAYS_ADDED, self.days_needed(jobs).max() + max(paused, default=0) + waiting)


def people_of(plant: PlantData, settings: ScheduleSettings, situation: Situation) -> People | None:
    """None unless people are asked for, and there are any."""
    staff = staff_of(plant, situation) if settings.operators else ()
    if not staff:
        return None
    assert settings.start is not None
    return People(
        plant, situation, staff, Calendars(plant, Clock(settings.start, settings.time_zone))
    )
