"""A plant's clock, and when its machines are open and its people at work.

Times are clock minutes from a start.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import accumulate
from zoneinfo import ZoneInfo

import numpy as np

from plant.data import Closure, PlantData, Shift

DAY = 24 * 60
WEEK = 7 * DAY
# A machine that stays closed for longer counts as never open.
LONGEST_CLOSED_DAYS = 10 * 365
# Work that overruns a span by less than this is taken to fit it.
ROUNDING = 1e-9
Span = tuple[float, float]


@dataclass(frozen=True)
class Clock:
    """Between the wall clock and minutes from the start, which differ when the clocks change.

    Wall times carry their `fold`, in and out, which tells the two passes of a repeated hour apart.
    """

    start: datetime
    time_zone: str

    @cached_property
    def zero(self) -> datetime:
        return self.instant_of(self.start)

    def instant_of(self, wall: datetime) -> datetime:
        return wall.replace(tzinfo=ZoneInfo(self.time_zone)).astimezone(UTC)

    def instant(self, minutes: float) -> datetime:
        return self.zero + timedelta(minutes=minutes)

    def minutes_at(self, instant: datetime) -> float:
        return round((instant - self.zero).total_seconds() / 60, 6)

    def minutes(self, wall: datetime) -> float:
        return self.minutes_at(self.instant_of(wall))

    def wall(self, minutes: float) -> datetime:
        instant = self.zero + timedelta(seconds=round(60 * minutes))
        return instant.astimezone(ZoneInfo(self.time_zone)).replace(tzinfo=None)


class OpenTime:
    """One machine's or person's open spans, sorted and apart."""

    def __init__(self, spans: list[Span]) -> None:
        self.spans = spans
        self._starts = [start for start, _ in spans]
        self._open_before = [0.0, *accumulate(end - start for start, end in spans)]

    def _open_until(self, moment: float) -> float:
        begun = bisect_right(self._starts, moment)
        if not begun:
            return 0.0
        still_to_come = max(0.0, self.spans[begun - 1][1] - moment)
        return self._open_before[begun] - still_to_come

    def between(self, start: float, end: float) -> float:
        """The open minutes between two moments."""
        return self._open_until(end) - self._open_until(start)

    def work(self, ready: float, minutes: float) -> Span | None:
        """The start and end of work that pauses over closed time. None if the spans run out."""
        gone = self._open_until(ready)
        first = bisect_right(self._open_before, gone) - 1
        last = max(first, bisect_left(self._open_before, gone + minutes - ROUNDING) - 1)
        if last >= len(self.spans):
            return None
        start = max(ready, self._starts[first])
        end = self._starts[last] + gone + minutes - self._open_before[last]
        return start, max(start, end)

    def closed(self, start: float, end: float) -> list[Span]:
        """The closed spans between two moments."""
        gaps = _gaps(np.array(self.spans)).clip(start, end)
        return [(first, last) for first, last in gaps.tolist() if last > first]


def shifts_of(plant: PlantData, machine: str) -> tuple[Shift, ...]:
    """None at all means around the clock."""
    if machine in plant.outside_machines:
        return ()
    shifts = [shift for shift in plant.shifts if not shift.operator]
    own = tuple(shift for shift in shifts if shift.machine == machine)
    return own or tuple(shift for shift in shifts if shift.machine is None)


def closures_of(plant: PlantData, machine: str) -> list[Closure]:
    if machine in plant.outside_machines:
        return []
    return [
        closure
        for closure in plant.closures
        if not closure.operator and closure.machine in (None, machine)
    ]


def shifts_worked_by(plant: PlantData, operator: str) -> tuple[Shift, ...]:
    """None at all means whenever needed."""
    return tuple(shift for shift in plant.shifts if shift.operator == operator)


def absences_of(plant: PlantData, operator: str) -> list[Closure]:
    return [closure for closure in plant.closures if closure.operator == operator]


def _merged(spans: np.ndarray) -> np.ndarray:
    """The same time as sorted spans that do not touch."""
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not len(spans):
        return spans
    starts, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)
    breaks = starts[1:] > ends[:-1]
    return np.column_stack([starts[np.append(True, breaks)], ends[np.append(breaks, True)]])


def _gaps(spans: np.ndarray) -> np.ndarray:
    """All the time outside merged spans."""
    return np.concatenate([[-np.inf], spans.ravel(), [np.inf]]).reshape(-1, 2)


class Calendars:
    """The open time of a plant's machines and people: their shifts, less their closures."""

    def __init__(self, plant: PlantData, clock: Clock) -> None:
        self.plant = plant
        self.clock = clock
        self._known_shift_spans: dict[tuple[tuple[Shift, ...], range], np.ndarray] = {}

    def _shift_spans(self, shifts: tuple[Shift, ...], days: range) -> np.ndarray:
        """Of the shifts that begin on these days. The clock starts on day 0."""
        # Many people have the same hours, which are then worked out once.
        shifts = tuple(Shift(shift.days, shift.start, shift.end) for shift in shifts)
        if (shifts, days) in self._known_shift_spans:
            return self._known_shift_spans[shifts, days]
        dates = [self.clock.start.date() + timedelta(days=day) for day in days]
        spans = []
        for shift in shifts:
            weekdays = shift.weekdays
            for date in dates:
                if date.weekday() not in weekdays:
                    continue
                start = datetime.combine(date, shift.start)
                end = datetime.combine(date, shift.end)
                if end <= start:
                    end += timedelta(days=1)
                spans.append((self.clock.minutes(start), self.clock.minutes(end)))
        self._known_shift_spans[shifts, days] = _merged(np.array(spans).reshape(-1, 2))
        return self._known_shift_spans[shifts, days]

    def _closure_spans(self, closures: list[Closure]) -> np.ndarray:
        spans = [
            (self.clock.minutes(closure.start), self.clock.minutes(closure.end))
            for closure in closures
        ]
        return np.array(spans).reshape(-1, 2)

    def _day_of(self, minutes: float) -> int:
        return (self.clock.wall(minutes).date() - self.clock.start.date()).days

    def _days_covering(self, first: float, last: float) -> range:
        """A shift that began the day before may still be running."""
        return range(self._day_of(first) - 1, self._day_of(last) + 1)

    def open_share(self, machine: str) -> float:
        """The share of an ordinary week that its shifts cover."""
        shifts = shifts_of(self.plant, machine)
        if not shifts:
            return 1.0
        spans = self._shift_spans(shifts, self._days_covering(0, WEEK))
        return float(np.diff(spans.clip(0, WEEK)).sum() / WEEK)

    def is_never_open(self, machine: str) -> bool:
        # The first week nearly always settles it, and is quicker to read.
        for last in (WEEK, LONGEST_CLOSED_DAYS * DAY):
            if self.open_time(machine, 0, last).between(0, last) > 0:
                return False
        return True

    def open_spans(self, machine: str, days: int) -> np.ndarray | None:
        """Rows of start and end, from 0 on, or None if it never closes.

        The last span is endless, and stands for all time after `days`.
        """
        plant = self.plant
        return self._spans(shifts_of(plant, machine), closures_of(plant, machine), days)

    def at_work(self, operator: str, days: int) -> np.ndarray | None:
        """A person's shifts less their absences, as `open_spans`. None if always there."""
        plant = self.plant
        return self._spans(shifts_worked_by(plant, operator), absences_of(plant, operator), days)

    def _spans(
        self, shifts: tuple[Shift, ...], closures: list[Closure], days: int
    ) -> np.ndarray | None:
        closed = self._closure_spans(closures)
        if shifts:
            worked = self._shift_spans(shifts, self._days_covering(0, days * DAY))
            closed = np.concatenate([closed, _gaps(worked)])
        closed = _merged(closed.clip(0, days * DAY))
        if not len(closed):
            return None
        return _merged(_gaps(closed).clip(0))

    def open_time(self, machine: str, first: float, last: float) -> OpenTime:
        """Covers at least the minutes from `first` to `last`."""
        plant = self.plant
        return self._time(shifts_of(plant, machine), closures_of(plant, machine), first, last)

    def time_at_work(self, operator: str, first: float, last: float) -> OpenTime:
        """A person's shifts less their absences, as `open_time`."""
        shifts = shifts_worked_by(self.plant, operator)
        return self._time(shifts, absences_of(self.plant, operator), first, last)

    def _time(
        self, shifts: tuple[Shift, ...], closures: list[Closure], first: float, last: float
    ) -> OpenTime:
        if shifts:
            worked = self._shift_spans(shifts, self._days_covering(first, last + 1))
        else:
            worked = np.array([[first, last + 1]], float)
        closed = _merged(np.concatenate([self._closure_spans(closures), _gaps(worked)]))
        return OpenTime([(start, end) for start, end in _merged(_gaps(closed)).tolist()])
