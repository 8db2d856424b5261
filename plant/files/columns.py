"""The plant file format: its tables, their columns, and other names that people give them."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property


class Kind(Enum):
    CODE = auto()
    TEXT = auto()
    NUMBER = auto()
    SIGNED = auto()
    WHOLE = auto()
    MINUTES = auto()
    MONEY = auto()
    FLAG = auto()
    MOMENT = auto()
    STEPS = auto()
    DAYS = auto()
    TIME_OF_DAY = auto()
    FEATURE_KIND = auto()


def header_key(header: str) -> str:
    """'Run Minutes', 'run_minutes' and 'RunMinutes' are one header."""
    return re.sub(r"[\W_]+", "", header.casefold())


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    aliases: str = ""
    required: bool = False
    above_zero: bool = False

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The headers that mean this column, the surest first."""
        return tuple(header_key(name) for name in [self.name, *self.aliases.split(",")] if name)


@dataclass(frozen=True)
class TableFormat:
    name: str
    columns: tuple[Column, ...]
    identity: tuple[str, ...]

    def column_named(self, header: str) -> Column | None:
        key = header_key(header)
        return next((column for column in self.columns if key in column.keys), None)

    def field(self, column: str) -> str:
        """The attribute of the table's record that holds a column."""
        return "code" if self.identity == (column,) else column


_PART = Column("part", Kind.CODE, "part no, part number, part code, item, item no", required=True)
_MACHINE = Column(
    "machine", Kind.CODE, "machine no, machine code, work center, work centre", required=True
)
_OPERATOR = Column("operator", Kind.CODE, "employee, worker", required=True)
_NAME = Column("name", Kind.TEXT, "description")
_DEMAND = Column("demand", Kind.NUMBER, "volume")
_SALARY = Column("hourly_salary", Kind.MONEY, "hourly rate")

FEATURES = TableFormat(
    "features",
    (
        Column("feature", Kind.CODE, required=True),
        Column("kind", Kind.FEATURE_KIND, required=True),
        Column("unit", Kind.CODE),
        Column("minimum", Kind.SIGNED),
        Column("maximum", Kind.SIGNED),
        Column("weight", Kind.NUMBER),
    ),
    identity=("feature",),
)
PARTS = TableFormat(
    "parts",
    (_PART, _NAME, _DEMAND, Column("lot_size", Kind.NUMBER, "batch size", above_zero=True)),
    identity=("part",),
)
MACHINES = TableFormat(
    "machines",
    (
        _MACHINE,
        _NAME,
        Column("copies", Kind.WHOLE, above_zero=True),
        Column("shared", Kind.FLAG),
        Column("cell", Kind.CODE),
        Column("hours", Kind.NUMBER),
        Column("min_operators", Kind.WHOLE),
        Column("max_operators", Kind.WHOLE),
    ),
    identity=("machine",),
)
ROUTINGS = TableFormat(
    "routings",
    (
        _PART,
        Column("step", Kind.NUMBER, "sequence, seq, op, op no", required=True),
        _MACHINE,
        Column("plan", Kind.CODE),
        Column("operation", Kind.TEXT),
        Column("after", Kind.STEPS),
        Column("run_minutes", Kind.MINUTES, "run, run time, time, cycle time"),
        Column("setup_minutes", Kind.MINUTES, "setup, setup time"),
        _DEMAND,
    ),
    identity=("part", "plan", "step", "machine"),
)
OPERATORS = TableFormat(
    "operators",
    (
        _OPERATOR,
        _NAME,
        Column("employed", Kind.FLAG),
        Column("hiring_cost", Kind.MONEY),
        Column("firing_cost", Kind.MONEY, "release cost"),
        _SALARY,
        Column("min_machines", Kind.WHOLE),
        Column("max_machines", Kind.WHOLE),
        Column("hours", Kind.NUMBER),
    ),
    identity=("operator",),
)
SKILLS = TableFormat(
    "skills",
    (
        _OPERATOR,
        _MACHINE,
        Column("qualified", Kind.FLAG),
        Column("training_cost", Kind.MONEY),
        _SALARY,
    ),
    identity=("operator", "machine"),
)
ORDERS = TableFormat(
    "orders",
    (
        Column("order", Kind.CODE, "order no, order number, work order", required=True),
        _PART,
        Column("quantity", Kind.NUMBER, "qty", required=True, above_zero=True),
        Column("release", Kind.MOMENT, "release date"),
        Column("due", Kind.MOMENT, "due date"),
        Column("priority", Kind.NUMBER),
    ),
    identity=("order",),
)

_ANY_MACHINE = replace(_MACHINE, required=False)
SHIFTS = TableFormat(
    "shifts",
    (
        _ANY_MACHINE,
        Column("days", Kind.DAYS, "day, weekdays", required=True),
        Column("start", Kind.TIME_OF_DAY, "from", required=True),
        Column("end", Kind.TIME_OF_DAY, "to, until", required=True),
    ),
    identity=("machine", "days", "start"),
)
CLOSURES = TableFormat(
    "closures",
    (
        _ANY_MACHINE,
        Column("start", Kind.MOMENT, "from", required=True),
        Column("end", Kind.MOMENT, "to, until", required=True),
        Column("reason", Kind.TEXT),
    ),
    identity=("machine", "start", "end"),
)

# In the order of import: a table names only records of the tables before it.
FORMATS = {
    table.name: table
    for table in (FEATURES, PARTS, MACHINES, ROUTINGS, OPERATORS, SKILLS, ORDERS, SHIFTS, CLOSURES)
}
