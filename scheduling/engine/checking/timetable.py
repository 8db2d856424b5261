"""The checker's own reading of shifts and closures. All other code uses `plant.calendars`."""

from bisect import bisect_right
from datetime import datetime, timedelta
from functools import cache
from itertools import accumulate

from plant.calendars import Clock
from plant.data import PlantData, Shift

Span = tuple[float, float]
# A start that was rounded may fall this long before its span does.
ROUNDING = 1e-5


class Hours:
    """One machine's open spans, in minutes from the start."""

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


class Timetable:
    """`of(machine)` gives its hours, from minute `first` to minute `last`."""

    def __init__(self, plant: PlantData, clock: Clock, last: float, first: float = 0) -> None:
        self.plant = plant
        self.clock = clock
        self.first = first
        self.last = last + 1
        self.of = cache(self._hours)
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

    def _worked(self, machine: str) -> list[Span]:
        shifts = [shift for shift in self.plant.shifts if shift.machine == machine]
        if not shifts:
            shifts = [shift for shift in self.plant.shifts if not shift.machine]
        if not shifts:
            return [(self.first, self.last)]
        return [span for shift in shifts for span in self._spans_of(shift)]

    def _hours(self, machine: str) -> Hours:
        """Sweep through time, counting the shifts and the closures in force."""
        events = []
        for start, end in self._worked(machine):
            events.append((start, 1, 0))
            events.append((end, -1, 0))
        for closure in self.plant.closures:
            if closure.machine in (None, machine):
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
