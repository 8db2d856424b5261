"""A plant as plain frozen data: what files and the database yield, and what solvers read.

Records name each other by code. Times are minutes; hours and demand cover the planning period.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

FeatureValue = float | bool | str
LARGEST_NUMBER = 1_000_000_000
YEARS = range(1901, 2200)
LONGEST_CODE = 100
LONGEST_TEXT = 200
LONGEST_CURRENCY = 8
# Steps that come without numbers get 10, 20, 30, which leaves room between them.
STEP_GAP = 10


class FeatureKind(StrEnum):
    NUMBER = "number"
    YES_NO = "yes/no"
    CATEGORY = "category"


@dataclass(frozen=True, slots=True)
class Feature:
    code: str
    kind: str = FeatureKind.NUMBER
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    weight: float = 1.0


@dataclass(frozen=True, slots=True)
class Part:
    code: str
    name: str = ""
    demand: float = 1.0
    lot_size: float | None = None
    features: Mapping[str, FeatureValue] = field(default_factory=dict)

    @property
    def lots(self) -> float:
        """Setups in the period. With no lot size the whole demand is one lot."""
        return -(-self.demand // self.lot_size) if self.lot_size else float(self.demand > 0)


@dataclass(frozen=True, slots=True)
class Machine:
    code: str
    name: str = ""
    copies: int = 1
    shared: bool = False
    cell: str = ""
    hours: float | None = None
    min_operators: int | None = None
    max_operators: int | None = None


@dataclass(frozen=True, slots=True)
class RoutingStep:
    """One way to do one step. Rows with the same part, plan and step are alternatives."""

    part: str
    step: float
    machine: str
    plan: str = ""
    operation: str = ""
    after: str = ""
    run_minutes: float | None = None
    setup_minutes: float | None = None

    def hours(self, part: Part) -> float:
        """The machine's work on this step over the period, setups included."""
        run, setup = self.run_minutes or 0.0, self.setup_minutes or 0.0
        return (run * part.demand + setup * part.lots) / 60


@dataclass(frozen=True, slots=True)
class Operator:
    code: str
    name: str = ""
    employed: bool | None = None
    hiring_cost: Decimal | None = None
    firing_cost: Decimal | None = None
    hourly_salary: Decimal | None = None
    min_machines: int | None = None
    max_machines: int | None = None
    hours: float | None = None


@dataclass(frozen=True, slots=True)
class Skill:
    operator: str
    machine: str
    qualified: bool = True
    training_cost: Decimal | None = None
    hourly_salary: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Order:
    """`release` and `due` are what the plant's wall clock shows: they carry no time zone."""

    code: str
    part: str
    quantity: float
    release: datetime | None = None
    due: datetime | None = None
    priority: float = 1.0


DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True, slots=True)
class Shift:
    """With no machine, it is for every machine that has no shifts of its own.

    `days` are those on which it starts, as 'Mon-Fri' or 'Mon Wed'. It may end after midnight.
    """

    days: str
    start: time
    end: time
    machine: str | None = None

    @property
    def weekdays(self) -> set[int]:
        """Monday is 0."""
        spans = ([DAYS.index(day) for day in span.split("-")] for span in self.days.split())
        return {day for span in spans for day in range(span[0], span[-1] + 1)}


@dataclass(frozen=True, slots=True)
class Closure:
    """A holiday or downtime, on the plant's wall clock. With no machine, it is for all."""

    start: datetime
    end: datetime
    machine: str | None = None
    reason: str = ""


# A plan's steps in order, each as its alternatives with the usual machine first.
Plan = list[list[RoutingStep]]


def plans_of(rows: Iterable[RoutingStep]) -> dict[str, Plan]:
    """One part's rows as its plans by name, the usual plan first."""
    plans: dict[str, dict[float, list[RoutingStep]]] = {}
    for row in rows:
        plans.setdefault(row.plan, {}).setdefault(row.step, []).append(row)
    return {name: [steps[number] for number in sorted(steps)] for name, steps in plans.items()}


@dataclass(frozen=True)
class PlantData:
    features: tuple[Feature, ...] = ()
    parts: tuple[Part, ...] = ()
    machines: tuple[Machine, ...] = ()
    routings: tuple[RoutingStep, ...] = ()
    operators: tuple[Operator, ...] = ()
    skills: tuple[Skill, ...] = ()
    orders: tuple[Order, ...] = ()
    shifts: tuple[Shift, ...] = ()
    closures: tuple[Closure, ...] = ()

    @cached_property
    def rows_by_part(self) -> dict[str, list[RoutingStep]]:
        rows: dict[str, list[RoutingStep]] = {part.code: [] for part in self.parts}
        for row in self.routings:
            rows[row.part].append(row)
        return rows

    @cached_property
    def plans(self) -> dict[str, dict[str, Plan]]:
        return {part: plans_of(rows) for part, rows in self.rows_by_part.items()}

    @cached_property
    def usual_routes(self) -> dict[str, list[RoutingStep]]:
        """Each part's first plan, on each step's first machine."""
        return {
            part: [step[0] for step in next(iter(plans.values()), [])]
            for part, plans in self.plans.items()
        }


# The fields by which records name others, and the tables of those.
REFERENCES = {"part": "parts", "machine": "machines", "operator": "operators"}
RECORD_TYPES: dict[str, type] = {
    "features": Feature,
    "parts": Part,
    "machines": Machine,
    "routings": RoutingStep,
    "operators": Operator,
    "skills": Skill,
    "orders": Order,
    "shifts": Shift,
    "closures": Closure,
}
