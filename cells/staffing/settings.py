from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class StaffSettings:
    """How to pay people, the manager's wishes, and what to aim for if the cells are redesigned.

    `weights` are the paper's λ1, on the operator cost, and λ2, on the cells' term. That term is
    trips between cells (model 2) or distances to k-means centres (model 1). A trip inside a cell
    counts `inside_cost` of one between cells. With `pay` full, as in the paper, each operator of a
    machine is paid for all of its hours and nobody's hours run out. With `pay` contract, people
    are paid their own hours, busy or not, and `overtime_rate` times as much for each hour beyond.
    `period_days` is what demand and hours cover, and `demand_scale` multiplies every part's demand.
    """

    model: str = "trips"
    weights: Sequence[float] = (1.0, 1.0)
    pay: str = "shared"
    cells: int | None = None
    min_machines: int = 1
    max_machines: int | None = None
    inside_cost: float = 0.0
    min_hired: int = 0
    keep: Sequence[Sequence[str]] = ()
    no_releases: bool = False
    training_budget: float | None = None
    two_per_machine: bool = False
    seconds: float | None = None
    seed: int = 0
    demand_scale: float = 1.0
    period_days: float = 365.0
    overtime_rate: float = 1.5
