"""The checker's own reading of shifts and closures. All other code uses `plant.calendars`."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from itertools import accumulate

from plant.calendars import Clock
from plant.data import Closure, PlantData, Shift

Span = tuple[float, float]
# A start that was rounded may fall this long before its span does.
ROUNDING = 1e-5


class Hours:
    """Spans in which a machine is open, a person is at work, or an operation is worked on."""

    def __init__(self, spans: list[Span]) -> None:
        self.starts = [start for start, _ in spans]
        self.ends = [end for _, end in spans]
        self.totals = list(accumulate(end - start for start, end in spans))

    def _until(self, moment: float) -> float:
        span = bisect_right(self.starts, moment) - 1
        if span < 0:
            return 0.0
        return self.totals[span] - max(0.0, self.ends[span] - moment)

    def between(self, start: float, end: float) -> float:
        return self._until(end) - self._until(start)

    def is_open(self, moment: float) -> bool:
        span = bisect_right(self.starts, moment + ROUNDING) - 1
        return span >= 0 and moment < self.ends[span]

    def stops_at(self, moment: float) -> bool:
        return not self.is_open(moment + ROUNDING)

    def within(self, start: float, end: float) -> list[Span]:
        spans = range(bisect_right(self.ends, start), bisect_left(self.starts, end))
        clipped = [(max(start, self.starts[span]), min(end, self.ends[span])) for span in spans]
        return [(first, last) for first, last in clipped if first < last]


class Timetable:
    """`of(machine)` and `at_work(operator)` give hours, from minute `first` to minute `last`."""

    def __init__(self, plant: PlantData, clock: Clock, last: float, first: float = 0) -> None:
        self.plant = plant
        self.clock = clock
        self.first = first
        self.last = last + 1
        self.outside = {machine.code for machine in plant.machines if machine.outside}
        self.of = cache(self._machine_hours)
        self.at_work = cache(self._person_hours)
        self._spans_of = cache(self._shift_spans)

    def _shift_spans(self, shift: Shift) -> list[Span]:
        weekdays = shift.weekdays
        overnight = timedelta(days=1 if shift.end <= shift.start else 0)
        day = self.clock.wall(self.first).date() - timedelta(days=1)
        last_day = self.clock.wall(self.last).date()
        spans = []
        while day <= last_day:
            if day.weekday() in weekdays:
                start = datetime.combine(day, shift.start)
                end = datetime.combine(day + overnight, shift.end)
                spans.append((self.clock.minutes(start), self.clock.minutes(end)))
            day += timedelta(days=1)
        return spans

    def _worked(self, shifts: Sequence[Shift]) -> list[Span]:
        if not shifts:
            return [(self.first, self.last)]
        # Many work the same hours, which are then read once.
        patterns = [replace(shift, machine=None, operator=None) for shift in shifts]
        return [span for pattern in patterns for span in self._spans_of(pattern)]

    def _machine_hours(self, machine: str) -> Hours:
        if machine in self.outside:
            return self._hours([], [])
        shifts = [shift for shift in self.plant.shifts if not shift.operator]
        own = [shift for shift in shifts if shift.machine == machine]
        closures = [
            closure
            for closure in self.plant.closures
            if not closure.operator and closure.machine in (None, machine)
        ]
        return self._hours(own or [shift for shift in shifts if not shift.machine], closures)

    def _person_hours(self, operator: str) -> Hours:
        return self._hours(
            [shift for shift in self.plant.shifts if shift.operator == operator],
            [absence for absence in self.plant.closures if absence.operator == operator],
        )

    def _hours(self, worked: Sequence[Shift], closed: Sequence[Closure]) -> Hours:
        """Sweep through time, counting the shifts and the closures in force."""
        events = []
        for start, end in self._worked(worked):
            events.append((start, 1, 0))
            events.append((end, -1, 0))
        for closure in closed:
            events.append((self.clock.minutes(closure.start), 0, 1))
            events.append((self.clock.minutes(closure.end), 0, -1))
        spans = []
        shifts = 0
        closures = 0
        since = 0.0
        for moment, shift_change, closure_change in sorted(events):
            if shifts > 0 and not closures and moment > since:
                spans.append((since, moment))
            shifts += shift_change
            closures += closure_change
            since = moment
        return Hours(spans)
