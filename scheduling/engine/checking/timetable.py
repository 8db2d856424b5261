"""Open and closed time as the checker, the report and the charts see it, apart from the solver."""

from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from functools import cache
from itertools import accumulate

from plant.data import PlantData, Shift
from scheduling.engine.settings import Clock

Span = tuple[float, float]


class Hours:
    """One machine's open spans, in minutes from the start."""

    def __init__(self, spans: list[Span]) -> None:
        self.spans, self.starts = spans, [start for start, _ in spans]
        self.sums = [0.0, *accumulate(end - start for start, end in spans)]

    def _until(self, moment: float) -> float:
        begun = bisect_right(self.starts, moment)
        return self.sums[begun] - max(0.0, self.spans[begun - 1][1] - moment) if begun else 0.0

    def between(self, start: float, end: float) -> float:
        return self._until(end) - self._until(start)

    def work(self, ready: float, minutes: float) -> Span | None:
        """The start and end of work that pauses over closed time. None if the spans run out."""
        before = self._until(ready)
        first, last = (
            bisect_right(self.sums, before) - 1,
            bisect_left(self.sums, before + minutes - 1e-9) - 1,
        )
        if max(first, last) >= len(self.spans):
            return None
        start = max(ready, self.starts[first])
        return start, max(
            start, self.starts[max(first, last)] + before + minutes - self.sums[max(first, last)]
        )

    def closed(self, start: float, end: float) -> list[Span]:
        edges = [start, *(min(end, max(start, edge)) for span in self.spans for edge in span), end]
        return [
            (first, last)
            for first, last in zip(edges[::2], edges[1::2], strict=True)
            if last > first
        ]

    def is_open(self, moment: float) -> bool:
        begun = bisect_right(self.starts, moment + 1e-5)
        return bool(begun) and moment < self.spans[begun - 1][1]


class Timetable:
    """Covers the minutes from `first` to `last`."""

    def __init__(self, plant: PlantData, clock: Clock, first: float, last: float) -> None:
        self.plant, self.clock, self.first, self.last = plant, clock, first, last + 1
        self.of, self._worked = cache(self._hours), cache(self._shift_spans)

    def _shift_spans(self, shifts: tuple[Shift, ...]) -> list[Span]:
        day, end = (
            self.clock.wall(self.first).date() - timedelta(days=1),
            self.clock.wall(self.last).date(),
        )
        spans, weekdays = [], [shift.weekdays for shift in shifts]
        while day <= end:
            for shift in (
                s for s, days in zip(shifts, weekdays, strict=True) if day.weekday() in days
            ):
                finish = datetime.combine(day + timedelta(days=shift.end <= shift.start), shift.end)
                spans.append(
                    (
                        self.clock.minutes(datetime.combine(day, shift.start)),
                        self.clock.minutes(finish),
                    )
                )
            day += timedelta(days=1)
        return spans

    def _hours(self, machine: str) -> Hours:
        shifts = [s for s in self.plant.shifts if s.machine == machine] or [
            s for s in self.plant.shifts if not s.machine
        ]
        worked = self._worked(tuple(shifts)) if shifts else [(self.first, self.last)]
        closures = [c for c in self.plant.closures if c.machine in (None, machine)]
        events = [
            (moment, step, 0) for span in worked for moment, step in zip(span, (1, -1), strict=True)
        ]
        events += [
            (self.clock.minutes(m), 0, step)
            for c in closures
            for m, step in ((c.start, 1), (c.end, -1))
        ]
        spans: list[Span] = []
        on_shift, closed, since = 0, 0, self.first
        for moment, shift_step, closure_step in sorted(events):
            if on_shift > 0 and not closed and moment > since:
                joins = spans and spans[-1][1] == since
                spans.append((spans.pop()[0] if joins else since, moment))
            on_shift, closed, since = on_shift + shift_step, closed + closure_step, moment
        return Hours(spans)
