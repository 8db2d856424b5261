"""What a business case is made from: the plant's facts, and what is only assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from cells.floorplan.result import FloorResult
from cells.formation.layout import Layout
from cells.staffing.settings import StaffSettings
from plant.data import PlantData

# Only managers may set or see these.
MONEY_ASSUMPTIONS = (
    "move_cost",
    "other_cost",
    "unit_cost",
    "cost_per_metre",
    "holding_rate",
    "payback_years",
)


@dataclass(frozen=True)
class CaseInputs:
    """The plant as it is today, with what has been adopted and the plant's own settings.

    `families` maps parts to families; without it, the parts of one cell are a family.
    `staffing` is a staffing plan's JSON, and `staff_settings` are those that it was made with.
    `move_costs` are by the floor plan's codes, and come before the machines' own.
    """

    plant: PlantData
    layout: Layout
    families: Mapping[str, str] = field(default_factory=dict)
    floor: FloorResult | None = None
    staffing: Mapping[str, Any] | None = None
    staff_settings: StaffSettings | None = None
    move_costs: Mapping[str, Decimal] = field(default_factory=dict)
    period_days: float = 365.0
    setup_saving: float = 0.0
    transfer_minutes: float = 0.0
    currency: str = ""
    cost_per_metre: Decimal | float | None = None
    holding_rate: float | None = None


@dataclass(frozen=True)
class Assumptions:
    """What the data cannot say. Left as they are, they credit the cells with nothing.

    In cells, every setup is shorter by the share `setup_cut`, and lots are `lot_scale` times
    today's. `demand_scale` holds on both sides. With `pool_today`, machines of one type share
    a queue today, and afterwards only within a cell. `variation` is that of a step's time.

    `move_cost` and `unit_cost` are for machines and parts that have none. `cost_per_metre` and
    `holding_rate` replace the plant's. `other_cost` is spent once, as on fixtures or lost output.
    `payback_years` is the longest payback that is worth it.

    `keep_people` leaves the staffing plan out, so that today's people work in any cell.
    """

    setup_cut: float = 0.0
    lot_scale: float = 1.0
    demand_scale: float = 1.0
    pool_today: bool = False
    variation: float = 0.5
    seed: int = 0
    move_cost: float | None = None
    other_cost: float | None = None
    unit_cost: float | None = None
    cost_per_metre: float | None = None
    holding_rate: float | None = None
    payback_years: float = 3.0
    keep_people: bool = False
