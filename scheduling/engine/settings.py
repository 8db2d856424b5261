"""What a schedule is asked for. Times are clock minutes from the start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from cells.simulation.settings import Worker
from plant.data import RoutingStep
from scheduling.engine import operations

METHODS = ("auto", "bottleneck", "tabu", "kangaroo", "exact")
OBJECTIVES = ("makespan", "tardiness")


@dataclass(frozen=True)
class Situation:
    """What is known besides the plant's files.

    `families` maps parts to families, and `cells` a machine to the cell of each of its copies.
    `previous` is the schedule to start from; what it shows as started or done stays put.
    `routings` has the rows of each order that does not follow its part's routing of today: one
    that keeps the routing it started with, or has a step added. `progress` says how much work
    each started step has; a step with none takes that from its routing.
    `staff` are the people of a staffing plan; without one, the plant's own skills count.
    """

    families: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, Sequence[str]] = field(default_factory=dict)
    previous: Sequence[operations.Operation] = ()
    pins: Sequence[operations.Pin] = ()
    routings: Mapping[str, Sequence[RoutingStep]] = field(default_factory=dict)
    progress: Sequence[operations.Progress] = ()
    staff: Sequence[Worker] | None = None

    @property
    def is_replan(self) -> bool:
        return any(operation.state == operations.PLANNED for operation in self.previous)


@dataclass(frozen=True)
class ScheduleSettings:
    """How to schedule.

    `start` is on the plant's wall clock; its `fold` tells the two passes of a repeated hour apart.
    With `iterations`, and time enough, a run repeats exactly.
    """

    method: str = "auto"
    objective: str = "makespan"
    start: datetime | None = None
    time_zone: str = "UTC"
    setup_saving: float = 0.0
    transfer_minutes: float = 0.0
    iterations: int | None = None
    seconds: float | None = None
    seed: int = 0
    operators: bool = False
