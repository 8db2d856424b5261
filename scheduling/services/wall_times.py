"""The wall clock at tens of thousands of a schedule's times."""

from datetime import datetime, timedelta
from functools import cache

from plant.calendars import DAY, Clock


class WallTimes:
    """As `Clock.wall`, but for showing only: `fold` is not kept.

    Asking the time zone is slow, so that is done once a day, except when the clocks change.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._start_of = cache(self._start_if_steady)

    def _start_if_steady(self, day: int) -> datetime | None:
        """Days count from the clock's start. None if the clocks change in this one."""
        start = self.clock.wall(day * DAY)
        end = self.clock.wall((day + 1) * DAY)
        return start if end - start == timedelta(days=1) else None

    def at(self, minutes: float) -> datetime:
        day, seconds = divmod(round(60 * minutes), 60 * DAY)
        start = self._start_of(day)
        return start + timedelta(0, seconds) if start else self.clock.wall(minutes)
