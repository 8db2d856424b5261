"""What a simulation measured. Times are clock minutes, and work in progress is in lots."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Estimate:
    """A mean over the replications, with its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class MachineFigures:
    """`load` is its work over its open time, from the routings. It may be above 1."""

    machine: str
    load: float
    utilisation: float
    wait: float | None
    utilisation_interval: Estimate
    wait_interval: Estimate | None


@dataclass(frozen=True)
class FamilyFigures:
    family: str
    lead_time: Estimate | None
    lead_time_95: Estimate | None
    wip: Estimate | None


@dataclass(frozen=True)
class SimulationResult:
    """Where something is overloaded there is no steady state, and such figures are None.

    `time_spent` divides the mean lead time into queue, people, setup, run, closed, transfer,
    waiting and outside. `lead_times` has each replication's mean, for paired comparisons.
    `wip_by_run` has the same for each part's work in progress, and is left out of the JSON.
    """

    days: float
    replications: int
    lead_time: Estimate | None
    lead_time_95: Estimate | None
    wip: Estimate | None
    throughput: float
    machines: list[MachineFigures]
    families: list[FamilyFigures]
    overloaded: list[str]
    time_spent: dict[str, float]
    lead_times: list[float]
    wip_by_part: dict[str, float]
    notes: list[str] = field(default_factory=list)
    wip_by_run: dict[str, list[float]] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        figures = asdict(replace(self, wip_by_run={}))
        del figures["wip_by_run"]
        return figures
