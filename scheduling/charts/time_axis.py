"""Where a schedule's minutes lie along the Gantt chart."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from plant.calendars import Clock
from plant.text import amount
from scheduling.services.wall_times import WallTimes

TO_THE_MINUTE = len("YYYY-MM-DD HH:MM")


class Span(NamedTuple):
    """A stretch of one row, in minutes."""

    start: float
    end: float
    row: float


class TimeAxis:
    """It shows the wall clock if the schedule has dates, and plain minutes if not."""

    def __init__(self, clock: Clock, is_dated: bool) -> None:
        self.walls = WallTimes(clock)
        self.is_dated = is_dated
        # Most times come up again and again, and working out a date is slow.
        self._positions: dict[float, Any] = {}

    def position(self, minutes: float) -> Any:
        position = self._positions.get(minutes)
        if position is None:
            position = self.walls.at(minutes).isoformat(" ") if self.is_dated else minutes
            self._positions[minutes] = position
        return position

    def length(self, start: float, end: float) -> float:
        """Plotly measures along a date axis in milliseconds."""
        if not self.is_dated:
            return end - start
        return (self.walls.at(end) - self.walls.at(start)) / timedelta(milliseconds=1)

    def text(self, minutes: float) -> str:
        if not self.is_dated:
            return amount(minutes)
        return self.position(minutes)[:TO_THE_MINUTE]

    def path(self, spans: Sequence[Span], fill: str, width: float) -> dict[str, Any]:
        """One shape for all the spans: a thick line, broken between them."""
        strokes = [
            f"M{self.position(start)},{row}H{self.position(end)}" for start, end, row in spans
        ]
        # In a path, Plotly wants an underscore between the date and the time.
        path = "".join(strokes).replace(" ", "_")
        return {"type": "path", "path": path, "line": {"color": fill, "width": width}}
