"""Where a schedule's minutes lie along the Gantt chart."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from plant.calendars import Clock
from plant.text import amount


class Span(NamedTuple):
    """A stretch of one row, in minutes."""

    start: float
    end: float
    row: float


class TimeAxis:
    """It shows the wall clock if the schedule has dates, and plain minutes if not."""

    def __init__(self, clock: Clock, is_dated: bool) -> None:
        self.clock = clock
        self.is_dated = is_dated
        # Most times come up again and again, and working out a date is slow.
        self._positions: dict[float, Any] = {}

    def position(self, minutes: float) -> Any:
        if minutes not in self._positions:
            if self.is_dated:
                self._positions[minutes] = self.clock.wall(minutes).isoformat(" ")
            else:
                self._positions[minutes] = minutes
        return self._positions[minutes]

    def length(self, start: float, end: float) -> float:
        """Plotly measures along a date axis in milliseconds."""
        if not self.is_dated:
            return end - start
        return (self.clock.wall(end) - self.clock.wall(start)) / timedelta(milliseconds=1)

    def text(self, minutes: float) -> str:
        if not self.is_dated:
            return amount(minutes)
        return self.position(minutes)[: len("YYYY-MM-DD HH:MM")]

    def _in_path(self, minutes: float) -> str:
        """In a path, Plotly wants an underscore between the date and the time."""
        return str(self.position(minutes)).replace(" ", "_")

    def path(self, spans: Sequence[Span], fill: str, width: float) -> dict[str, Any]:
        """One shape for all the spans: a thick line, broken between them."""
        strokes = [
            f"M{self._in_path(span.start)},{span.row}H{self._in_path(span.end)}" for span in spans
        ]
        return {"type": "path", "path": "".join(strokes), "line": {"color": fill, "width": width}}
