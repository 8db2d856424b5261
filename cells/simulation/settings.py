"""What is simulated, and for how long."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cells.formation.layout import Layout


@dataclass(frozen=True)
class Worker:
    """An operator and the machines that they may run: with `cell`, only that cell's copies."""

    operator: str
    machines: frozenset[str]
    cell: str | None = None


@dataclass(frozen=True)
class Scenario:
    """What is known besides the plant's files. `families` maps parts to families.

    Without a layout, the machines' own cells count. Without `staff`, today's skills do.
    """

    layout: Layout | None = None
    families: Mapping[str, str] = field(default_factory=dict)
    staff: tuple[Worker, ...] | None = None


@dataclass(frozen=True)
class SimulationSettings:
    """`days` are measured after a warm-up; they and `replications` are chosen if left out.

    `variation` is the coefficient of variation of a step's time. `setup_saving` is the share of a
    setup saved after a lot of the same family, and `setup_cut` a share saved on every setup.
    """

    days: float | None = None
    replications: int | None = None
    variation: float = 0.5
    pool_types: bool = False
    period_days: float = 365.0
    setup_saving: float = 0.0
    setup_cut: float = 0.0
    transfer_minutes: float = 0.0
    seed: int = 0
