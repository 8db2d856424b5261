"""When each machine is open, as the solver needs it: sorted spans of minutes from the start."""

from datetime import datetime, timedelta

import numpy as np

from plant.data import PlantData, Shift
from scheduling.engine.settings import Clock

DAY, WEEK = 1440, 7 * 1440


def shifts_of(plant: PlantData, machine: str) -> tuple[Shift, ...]:
    own = tuple(shift for shift in plant.shifts if shift.machine == machine)
    return own or tuple(shift for shift in plant.shifts if shift.machine is None)


def _length(shift: Shift) -> timedelta:
    day = datetime(2001, 1, 1)
    span = datetime.combine(day, shift.end) - datetime.combine(day, shift.start)
    return span % timedelta(days=1) or timedelta(days=1)


def _merged(spans: np.ndarray) -> np.ndarray:
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not len(spans):
        return spans
    starts, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)
    breaks = starts[1:] > ends[:-1]
    return np.column_stack([starts[np.append(True, breaks)], ends[np.append(breaks, True)]])


def _gaps(spans: np.ndarray) -> np.ndarray:
    return np.concatenate([[-np.inf], spans.ravel(), [np.inf]]).reshape(-1, 2)


class Calendars:
    def __init__(self, plant: PlantData, clock: Clock) -> None:
        self.plant, self.clock = plant, clock
        self._worked: dict[tuple[tuple[Shift, ...], int], np.ndarray] = {}

    def _shift_spans(self, shifts: tuple[Shift, ...], days: int) -> np.ndarray:
        if (shifts, days) not in self._worked:
            dates = [self.clock.start.date() + timedelta(days=offset) for offset in range(-1, days)]
            spans = [
                (self.clock.minutes(start), self.clock.minutes(start + length))
                for shift, length, weekdays in ((s, _length(s), s.weekdays) for s in shifts)
                for start in (
                    datetime.combine(day, shift.start) for day in dates if day.weekday() in weekdays
                )
            ]
            self._worked[shifts, days] = _merged(np.array(spans).reshape(-1, 2))
        return self._worked[shifts, days]

    def open_share(self, machine: str) -> float:
        """The share of an ordinary week that its shifts cover."""
        shifts = shifts_of(self.plant, machine)
        return (
            float(np.diff(self._shift_spans(shifts, 9).clip(0, WEEK)).sum() / WEEK)
            if shifts
            else 1.0
        )

    def open_spans(self, machine: str, days: int) -> np.ndarray | None:
        """None if it never closes. The last span is endless, and stands for all after `days`."""
        shifts = shifts_of(self.plant, machine)
        closures = (c for c in self.plant.closures if c.machine in (None, machine))
        closed = np.array(
            [[self.clock.minutes(c.start), self.clock.minutes(c.end)] for c in closures]
        ).reshape(-1, 2)
        if shifts:
            closed = np.concatenate([closed, _gaps(self._shift_spans(shifts, days + 2))])
        closed = _merged(closed.clip(0, days * DAY))
        return _merged(_gaps(closed).clip(0)) if len(closed) else None
