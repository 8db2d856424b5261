"""A plant as plain frozen data: what files and the database yield, and what solvers read.

Records name each other by code. Times are minutes; hours and demand cover the planning period.
Each table, column and setting is declared here, as docs/extending.md explains.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Annotated, get_args, get_type_hints

from plant.assemblies import codes_in
from plant.schema import Holds, Kind, Table, Topic, tables_of

FeatureValue = float | bool | str
LARGEST_NUMBER = 1_000_000_000
YEARS = range(1901, 2200)
LONGEST_CODE = 100
LONGEST_TEXT = 200
# About what a spreadsheet's cell can hold.
LONGEST_LIST = 32_000
LONGEST_CURRENCY = 8
# Steps that come without numbers get 10, 20, 30, which leaves room between them.
STEP_GAP = 10
NOT_BOTH_OWNERS = (
    "A row is either a machine's or a person's. Leave the machine or the operator blank."
)
_SIZE = Holds(Kind.NUMBER, above_zero=True, in_metres=True, outdates=(Topic.FLOOR,))
_DISTANCE = Holds(Kind.NUMBER, in_metres=True, outdates=(Topic.FLOOR,))
_COST = Holds(Kind.MONEY, outdates=(Topic.COSTS,))


def runs_for(pieces: float, load_size: float | None) -> float:
    """How often a step's run time is spent on one lot: for each piece, or for each load begun."""
    if not (load_size and pieces):
        return pieces
    # Rounded, since 2.1 / 0.3 is a hair over 7 in binary.
    return max(1, math.ceil(round(pieces / load_size, 9)))


class FeatureKind(StrEnum):
    NUMBER = "number"
    YES_NO = "yes/no"
    CATEGORY = "category"


@dataclass(frozen=True, slots=True)
class Feature:
    code: Annotated[str, Holds(Kind.CODE, heading="feature")]
    kind: Annotated[str, Holds(Kind.FEATURE_KIND, required=True)] = FeatureKind.NUMBER
    unit: Annotated[str, Holds(Kind.CODE)] = ""
    minimum: Annotated[float | None, Holds(Kind.SIGNED)] = None
    maximum: Annotated[float | None, Holds(Kind.SIGNED, not_below="minimum")] = None
    weight: Annotated[float, Holds(Kind.NUMBER)] = 1.0


@dataclass(frozen=True, slots=True)
class Part:
    code: Annotated[str, Holds(Kind.CODE, heading="part")]
    name: Annotated[str, Holds(Kind.TEXT)] = ""
    demand: Annotated[float, Holds(Kind.NUMBER)] = 1.0
    lot_size: Annotated[float | None, Holds(Kind.NUMBER, above_zero=True)] = None
    features: Mapping[str, FeatureValue] = field(default_factory=dict)
    unit_cost: Annotated[Decimal | None, _COST] = None

    @property
    def lots(self) -> float:
        """Setups in the period. With no lot size the whole demand is one lot."""
        if not self.lot_size:
            return 1.0 if self.demand > 0 else 0.0
        full_lots, left_over = divmod(self.demand, self.lot_size)
        return full_lots + 1 if left_over else full_lots


@dataclass(frozen=True, slots=True)
class Machine:
    code: Annotated[str, Holds(Kind.CODE, heading="machine")]
    name: Annotated[str, Holds(Kind.TEXT)] = ""
    copies: Annotated[int, Holds(Kind.WHOLE, above_zero=True)] = 1
    shared: Annotated[bool, Holds(Kind.FLAG)] = False
    cell: Annotated[str, Holds(Kind.CODE)] = ""
    hours: Annotated[float | None, Holds(Kind.NUMBER)] = None
    min_operators: Annotated[int | None, Holds(Kind.WHOLE)] = None
    max_operators: Annotated[int | None, Holds(Kind.WHOLE, not_below="min_operators")] = None
    machine_type: Annotated[str, Holds(Kind.CODE)] = ""
    attendance: Annotated[float | None, Holds(Kind.NUMBER, at_most=1)] = None
    outside: Annotated[bool, Holds(Kind.FLAG)] = False
    length: Annotated[float | None, _SIZE] = None
    width: Annotated[float | None, _SIZE] = None
    x: Annotated[float | None, _DISTANCE] = None
    y: Annotated[float | None, _DISTANCE] = None
    rotated: Annotated[bool, Holds(Kind.FLAG, outdates=(Topic.FLOOR,))] = False
    fixed: Annotated[bool, Holds(Kind.FLAG, outdates=(Topic.FLOOR,))] = False
    move_cost: Annotated[Decimal | None, Holds(Kind.MONEY, outdates=(Topic.FLOOR,))] = None

    @property
    def in_no_cell(self) -> bool:
        return self.shared or self.outside

    @property
    def capacity(self) -> float | None:
        """The hours of one copy, or None if there is no limit. A subcontractor has none."""
        return None if self.outside else self.hours


@dataclass(frozen=True, slots=True)
class RoutingStep:
    """One way to do one step. Rows with the same part, plan and step are alternatives."""

    part: Annotated[str, Holds(Kind.CODE)]
    step: Annotated[float, Holds(Kind.STEP)]
    machine: Annotated[str, Holds(Kind.CODE)]
    plan: Annotated[str, Holds(Kind.CODE)] = ""
    operation: Annotated[str, Holds(Kind.TEXT)] = ""
    after: Annotated[str, Holds(Kind.STEPS)] = ""
    run_minutes: Annotated[float | None, Holds(Kind.MINUTES)] = None
    setup_minutes: Annotated[float | None, Holds(Kind.MINUTES)] = None
    wait_minutes: Annotated[float | None, Holds(Kind.MINUTES)] = None
    load_size: Annotated[float | None, Holds(Kind.NUMBER, above_zero=True)] = None
    transfer_size: Annotated[float | None, Holds(Kind.NUMBER, above_zero=True)] = None

    def run_for(self, pieces: float) -> float:
        """The minutes that one lot runs. A part load takes as long as a full one."""
        return (self.run_minutes or 0.0) * runs_for(pieces, self.load_size)

    def run_over_period(self, part: Part) -> float:
        """The minutes that the part's demand runs. Lots do not share a load."""
        if not (self.load_size and part.lot_size):
            return self.run_for(part.demand)
        full_lots, left_over = divmod(part.demand, part.lot_size)
        return full_lots * self.run_for(part.lot_size) + self.run_for(round(left_over, 9))

    def hours(self, part: Part) -> float:
        """The machine's work on this step over the period, setups included."""
        setup = self.setup_minutes or 0.0
        return (self.run_over_period(part) + setup * part.lots) / 60


@dataclass(frozen=True, slots=True)
class Operator:
    code: Annotated[str, Holds(Kind.CODE, heading="operator")]
    name: Annotated[str, Holds(Kind.TEXT)] = ""
    employed: Annotated[bool | None, Holds(Kind.FLAG)] = None
    hiring_cost: Annotated[Decimal | None, Holds(Kind.MONEY)] = None
    firing_cost: Annotated[Decimal | None, Holds(Kind.MONEY)] = None
    hourly_salary: Annotated[Decimal | None, Holds(Kind.MONEY)] = None
    min_machines: Annotated[int | None, Holds(Kind.WHOLE)] = None
    max_machines: Annotated[int | None, Holds(Kind.WHOLE, not_below="min_machines")] = None
    hours: Annotated[float | None, Holds(Kind.NUMBER)] = None
    overtime_hours: Annotated[float | None, Holds(Kind.NUMBER)] = None


@dataclass(frozen=True, slots=True)
class Skill:
    operator: Annotated[str, Holds(Kind.CODE)]
    machine: Annotated[str, Holds(Kind.CODE)]
    qualified: Annotated[bool, Holds(Kind.FLAG)] = True
    training_cost: Annotated[Decimal | None, Holds(Kind.MONEY)] = None
    hourly_salary: Annotated[Decimal | None, Holds(Kind.MONEY)] = None


@dataclass(frozen=True, slots=True)
class Order:
    """A quantity of a part to make. Its times are on the plant's wall clock, with no time zone."""

    code: Annotated[str, Holds(Kind.CODE, heading="order")]
    part: Annotated[str, Holds(Kind.CODE)]
    quantity: Annotated[float, Holds(Kind.NUMBER, above_zero=True)]
    release: Annotated[datetime | None, Holds(Kind.MOMENT)] = None
    due: Annotated[datetime | None, Holds(Kind.MOMENT)] = None
    priority: Annotated[float, Holds(Kind.NUMBER)] = 1.0
    after: Annotated[str, Holds(Kind.CODES)] = ""

    @property
    def components(self) -> list[str]:
        """The codes of the orders that must be finished first."""
        return codes_in(self.after)


DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True, slots=True)
class Shift:
    """Weekly working hours. With no machine, for every machine that has no shifts of its own.

    With an operator it is that person's, and no machine's.
    `days` are those on which it starts, as 'Mon-Fri' or 'Mon Wed'. It may end after midnight.
    """

    days: Annotated[str, Holds(Kind.DAYS)]
    start: Annotated[time, Holds(Kind.TIME_OF_DAY)]
    end: Annotated[time, Holds(Kind.TIME_OF_DAY)]
    machine: Annotated[str | None, Holds(Kind.CODE, leads=True)] = None
    operator: Annotated[str | None, Holds(Kind.CODE)] = None

    @property
    def weekdays(self) -> set[int]:
        """Monday is 0."""
        weekdays: set[int] = set()
        for span in self.days.split():
            ends = [DAYS.index(day) for day in span.split("-")]
            weekdays.update(range(ends[0], ends[-1] + 1))
        return weekdays


@dataclass(frozen=True, slots=True)
class Closure:
    """A holiday or downtime, on the plant's wall clock. With no machine, it is for all.

    With an operator it is that person's absence, and no machine's.
    """

    start: Annotated[datetime, Holds(Kind.MOMENT)]
    end: Annotated[datetime, Holds(Kind.MOMENT)]
    machine: Annotated[str | None, Holds(Kind.CODE, leads=True)] = None
    reason: Annotated[str, Holds(Kind.TEXT)] = ""
    operator: Annotated[str | None, Holds(Kind.CODE)] = None


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A pillar, an office or a main aisle, by its centre. Its length lies along x."""

    code: Annotated[str, Holds(Kind.CODE, heading="name")]
    x: Annotated[float, _DISTANCE]
    y: Annotated[float, _DISTANCE]
    length: Annotated[float, _SIZE]
    width: Annotated[float, _SIZE]


@dataclass(frozen=True, slots=True)
class PlantSettings:
    """What holds for the whole plant. Files give it as a table with one row."""

    time_zone: Annotated[str, Holds(Kind.TIME_ZONE, outdates=(Topic.ORDERS,))]
    currency: Annotated[str, Holds(Kind.CODE)] = ""
    setup_saving: Annotated[float, Holds(Kind.NUMBER, at_most=1, outdates=(Topic.ORDERS,))] = 0.0
    transfer_minutes: Annotated[float, Holds(Kind.NUMBER, outdates=(Topic.ORDERS,))] = 0.0
    period_days: Annotated[float, Holds(Kind.NUMBER, above_zero=True, outdates=(Topic.PEOPLE,))] = (
        365.0
    )
    overtime_rate: Annotated[
        float, Holds(Kind.NUMBER, above_zero=True, outdates=(Topic.PEOPLE,))
    ] = 1.5
    floor_length: Annotated[float | None, _SIZE] = None
    floor_width: Annotated[float | None, _SIZE] = None
    clearance: Annotated[float | None, _DISTANCE] = None
    cost_per_metre: Annotated[Decimal | None, _COST] = None
    holding_rate: Annotated[
        float | None, Holds(Kind.NUMBER, at_most=1, outdates=(Topic.COSTS,))
    ] = None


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
    """The tables, in the order of import: each names only records of those before it."""

    features: Annotated[tuple[Feature, ...], Table(identity=("feature",))] = ()
    parts: Annotated[tuple[Part, ...], Table(identity=("part",))] = ()
    machines: Annotated[tuple[Machine, ...], Table(identity=("machine",))] = ()
    routings: Annotated[
        tuple[RoutingStep, ...],
        Table(identity=("part", "plan", "step", "machine"), replaceable=True),
    ] = ()
    operators: Annotated[tuple[Operator, ...], Table(identity=("operator",))] = ()
    skills: Annotated[
        tuple[Skill, ...], Table(identity=("operator", "machine"), replaceable=True)
    ] = ()
    orders: Annotated[tuple[Order, ...], Table(identity=("order",), replaceable=True)] = ()
    shifts: Annotated[
        tuple[Shift, ...],
        Table(identity=("machine", "operator", "days", "start"), replaceable=True),
    ] = ()
    closures: Annotated[
        tuple[Closure, ...],
        Table(identity=("machine", "operator", "start", "end"), replaceable=True),
    ] = ()
    obstacles: Annotated[tuple[Obstacle, ...], Table(identity=("name",), replaceable=True)] = ()

    @cached_property
    def outside_machines(self) -> frozenset[str]:
        return frozenset(machine.code for machine in self.machines if machine.outside)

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
        routes = {}
        for part, plans in self.plans.items():
            usual_plan: Plan = next(iter(plans.values()), [])
            routes[part] = [alternatives[0] for alternatives in usual_plan]
        return routes


# The fields by which records name others, and the tables of those.
REFERENCES = {"part": "parts", "machine": "machines", "operator": "operators"}
# The class of each table's records, which is the `Part` in `tuple[Part, ...]`.
RECORD_TYPES: dict[str, type] = {
    name: get_args(get_type_hints(PlantData)[name])[0] for name in tables_of(PlantData)
}
