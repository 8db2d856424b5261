"""What a schedule is asked for, and what it is made of. Times are clock minutes from the start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

METHODS = ("auto", "bottleneck", "tabu", "kangaroo", "exact")
OBJECTIVES = ("makespan", "tardiness")
PLANNED, STARTED, DONE = "planned", "started", "done"


@dataclass(frozen=True, slots=True)
class Operation:
    """It lasts from `start` to `end`, pauses over closed time, and begins with its `setup`."""

    order: str
    plan: str
    step: float
    machine: str
    start: float
    end: float
    copy: int = 1
    setup: float = 0
    state: str = PLANNED
    pinned: bool = False


@dataclass(frozen=True)
class Pin:
    """Holds a step to a machine and, with `start`, to a time. Its order then keeps to that plan."""

    order: str
    plan: str
    step: float
    machine: str
    start: float | None = None


@dataclass(frozen=True)
class Situation:
    """What is known besides the plant's files.

    `families` maps parts to families, and `cells` a machine to the cell of each of its copies.
    `previous` is the schedule to start from; what it shows as started or done stays put.
    """

    families: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, Sequence[str]] = field(default_factory=dict)
    previous: Sequence[Operation] = ()
    pins: Sequence[Pin] = ()

    @property
    def is_replan(self) -> bool:
        return any(operation.state == PLANNED for operation in self.previous)


@dataclass(frozen=True)
class ScheduleSettings:
    """`start` is on the plant's wall clock. With `iterations`, and time enough, a run repeats exactly."""

    method: str = "auto"
    objective: str = "makespan"
    start: datetime | None = None
    time_zone: str = "UTC"
    setup_saving: float = 0.0
    transfer_minutes: float = 0.0
    iterations: int | None = None
    seconds: float | None = None
    seed: int = 0


@dataclass(frozen=True)
class Clock:
    """Between the wall clock and minutes from the start, which differ when the clocks change."""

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
