"""The ordinary week of each machine and person."""

from collections.abc import Sequence
from datetime import time

import numpy as np

from cells.simulation.kernels.arrays import ALWAYS_OPEN, OPENING
from plant.calendars import DAY, WEEK, Span, shifts_of, shifts_worked_by
from plant.data import Machine, PlantData, Shift

WORKING_DAYS = 5
# Sorted and apart. Each begins within the week, and the last may run into the next.
Week = tuple[Span, ...]
WHOLE_WEEK: Week = ((0.0, WEEK),)


class Weeks:
    """Numbers the different weeks, which are the event loop's calendars."""

    def __init__(self, plant: PlantData, period_days: float) -> None:
        self._plant = plant
        self._period_days = period_days
        self.weeks: list[Week] = [WHOLE_WEEK]
        # Machines with only hours open when the first people come.
        starts = [shift.start for shift in plant.shifts if shift.operator]
        self.day_start = min(starts, default=time(0))

    def of_machine(self, machine: Machine) -> int:
        if shifts := shifts_of(self._plant, machine.code):
            return self._number(_spans_of(shifts))
        if machine.hours is None:
            return ALWAYS_OPEN
        minutes = WEEK * machine.hours / (24 * self._period_days)
        days = WORKING_DAYS if minutes <= WORKING_DAYS * DAY else 7
        starts = [day * DAY + _minute(self.day_start) for day in range(days)]
        return self._number([(start, start + minutes / days) for start in starts])

    def of_person(self, operator: str) -> int:
        shifts = shifts_worked_by(self._plant, operator)
        return self._number(_spans_of(shifts)) if shifts else ALWAYS_OPEN

    def openings(self) -> np.ndarray:
        rows = [
            (start, end - start, calendar)
            for calendar, week in enumerate(self.weeks)
            if calendar != ALWAYS_OPEN
            for start, end in week
        ]
        return np.array(sorted(rows), OPENING)

    def open_minutes(self, calendar: int, start: float = 0.0, end: float = WEEK) -> float:
        return self._open_until(calendar, end) - self._open_until(calendar, start)

    def by_minute(self, calendar: int) -> np.ndarray:
        """Whether it is open, for any part of each minute of the week."""
        is_open = np.zeros(2 * WEEK, bool)
        for start, end in self.weeks[calendar]:
            is_open[int(start) : int(np.ceil(end))] = True
        return is_open[:WEEK] | is_open[WEEK:]

    def _open_until(self, calendar: int, moment: float) -> float:
        minutes = 0.0
        for start, end in self.weeks[calendar]:
            weeks, rest = divmod(moment - start, WEEK)
            minutes += weeks * (end - start) + min(rest, end - start)
        return minutes

    def _number(self, spans: list[Span]) -> int:
        week = _joined(spans)
        if week not in self.weeks:
            self.weeks.append(week)
        return self.weeks.index(week)


def _minute(moment: time) -> float:
    return 60 * moment.hour + moment.minute + moment.second / 60


def _spans_of(shifts: Sequence[Shift]) -> list[Span]:
    spans = []
    for shift in shifts:
        start = _minute(shift.start)
        end = _minute(shift.end) + (DAY if shift.end <= shift.start else 0)
        spans += [(day * DAY + start, day * DAY + end) for day in shift.weekdays]
    return spans


def _joined(spans: list[Span]) -> Week:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        elif end > start:
            joined.append((start, end))
    while len(joined) > 1 and joined[-1][1] >= joined[0][0] + WEEK:
        _, end = joined.pop(0)
        joined[-1] = (joined[-1][0], max(end + WEEK, joined[-1][1]))
    if any(end - start >= WEEK for start, end in joined):
        return WHOLE_WEEK
    return tuple(joined)
