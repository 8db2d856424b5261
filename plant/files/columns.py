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
    STEP = auto()
    TIME_UNIT = auto()
    BASE = auto()
    TIME_ZONE = auto()


def header_key(header: str) -> str:
    """'Run Minutes', 'run_minutes' and 'RunMinutes' are one header."""
    return re.sub(r"[\W_]+", "", header.casefold())


@dataclass(frozen=True)
class Column:
    """A column with `explains` is not stored: it tells how to read others, as those words say."""

    name: str
    kind: Kind
    aliases: str = ""
    required: bool = False
    above_zero: bool = False
    explains: str = ""

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The headers that mean this column, the surest first."""
        return tuple(header_key(name) for name in [self.name, *self.aliases.split(",")] if name)


@dataclass(frozen=True)
class TableFormat:
    name: str
    columns: tuple[Column, ...]
    identity: tuple[str, ...]

    @cached_property
    def stored(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if not column.explains)

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_key(self) -> dict[str, tuple[int, Column]]:
        """The column that a header means, after how much doubt there is about that."""
        return {key: (n, c) for c in reversed(self.columns) for n, key in enumerate(c.keys)}

    def reserves(self, name: str) -> bool:
        return header_key(name) in map(header_key, self.stored)

    def field(self, column: str) -> str:
        """The attribute of the table's record that holds a column."""
        return "code" if self.identity == (column,) else column


_PART_NAMES = (
    "part no, part number, part num, part code, part id, item, item no, item number, item code, "
    "item id, product, product id, product code, production item, matnr, material number, "
    "material no, article, article no, sku, teil, teilenummer, artikel, artikelnummer"
)
_PART = Column("part", Kind.CODE, f"{_PART_NAMES}, source no, material, part name", required=True)
_MACHINE = Column(
    "machine",
    Kind.CODE,
    "machine no, machine code, machine id, machine number, work center, work centre, "
    "work center no, work centre no, work center id, work ctr, wc, workstation, resource, "
    "resource id, resource group, resource grp id, arbpl, arbeitsplatz, maschine, station, "
    "machine name",
    required=True,
)
_OPERATOR = Column(
    "operator",
    Kind.CODE,
    "operator id, operator no, employee, employee id, employee no, emp id, worker, pernr",
    required=True,
)
_NAME = Column(
    "name",
    Kind.TEXT,
    "machine name, description, part description, part name, item name, maktx, bezeichnung",
)
_DEMAND = Column(
    "demand",
    Kind.NUMBER,
    "annual demand, annual volume, annual quantity, annual qty, yearly demand, monthly demand, "
    "eau, pcs per year, bedarf",
)
_SALARY = Column("hourly_salary", Kind.MONEY, "hourly rate, hourly wage")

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
    (
        replace(_PART, aliases=f"{_PART_NAMES}, code, no, id, material"),
        _NAME,
        _DEMAND,
        Column("lot_size", Kind.NUMBER, "batch size", above_zero=True),
    ),
    identity=("part",),
)
MACHINES = TableFormat(
    "machines",
    (
        _MACHINE,
        _NAME,
        Column("copies", Kind.WHOLE, "qty, quantity, count", above_zero=True),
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
        Column(
            "step",
            Kind.STEP,
            "step no, step number, operation no, operation number, op no, opr seq, op seq, "
            "operation seq, operation sequence, vornr, sequence, seq, seq no, sequence no, op, "
            "opr, activity, operation activity, vorgang, arbeitsgang, schritt",
            required=True,
        ),
        _MACHINE,
        Column("plan", Kind.CODE, "process plan"),
        Column(
            "operation",
            Kind.TEXT,
            "operation name, operation description, op description, op desc, "
            "operation short text, short text, ltxa1, op code",
        ),
        Column("after", Kind.STEPS),
        Column(
            "run_minutes",
            Kind.MINUTES,
            "run, run time, cycle time, cycle, machine time, processing time, process time, "
            "operation time, op time, prod standard, production standard, run rate, time, "
            "std time, standard time, duration, rate, output, stückzeit, bearbeitungszeit, zeit",
        ),
        Column(
            "setup_minutes",
            Kind.MINUTES,
            "setup, setup time, setup per lot, setup time per lot, setup lot, est set, changeover, "
            "changeover time, rüstzeit, rüsten",
        ),
        replace(_DEMAND, aliases=f"{_DEMAND.aliases}, volume"),
        Column(
            "route",
            Kind.TEXT,
            "routing, machines, machine sequence",
            explains="all machines, in order",
        ),
        Column(
            "revision",
            Kind.CODE,
            "revision num, rev, version code, plnal, group counter",
            explains="a plan, where a part has several",
        ),
        Column(
            "variant", Kind.CODE, "alt method, werks, plant", explains="a plan, like a revision"
        ),
        Column("active", Kind.FLAG, "is active", explains="no leaves the row out"),
        Column(
            "deleted",
            Kind.FLAG,
            "loekz, deletion indicator, deletion flag",
            explains="yes leaves the row out",
        ),
        Column("time_unit", Kind.TIME_UNIT, "time uom", explains="the unit of both times"),
        Column(
            "run_unit",
            Kind.TIME_UNIT,
            "run time unit, run time uom, run time unit of meas code, machine unit",
            explains="the run time's unit",
        ),
        Column(
            "setup_unit",
            Kind.TIME_UNIT,
            "setup time unit, setup time uom, setup time unit of meas code",
            explains="the setup's unit",
        ),
        Column("standard_format", Kind.TIME_UNIT, "std format", explains="HP, MP, PH, PM or HR"),
        Column(
            "base_quantity",
            Kind.BASE,
            "base qty, bmsch, basismenge, std basis, standard basis",
            explains="the pieces that the run time is for",
        ),
        Column("batch_quantity", Kind.BASE, explains="a further divisor of the run time"),
        Column("fixed_time", Kind.FLAG, explains="whether the run time is for the whole lot"),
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
        Column(
            "order",
            Kind.CODE,
            "order no, order number, order id, work order, production order, prod order no, wo, "
            "job, job no, job num, sales order, aufnr, auftrag, reference, no",
            required=True,
        ),
        _PART,
        Column(
            "quantity",
            Kind.NUMBER,
            "qty, order quantity, order qty, prod qty, product qty, qty to manufacture, "
            "target quantity, gamng, menge",
            required=True,
            above_zero=True,
        ),
        Column(
            "release",
            Kind.MOMENT,
            "release date, earliest start, start date, starting date, planned start date, "
            "basic start date, gstrp",
        ),
        Column(
            "due",
            Kind.MOMENT,
            "due date, req due date, deadline, date deadline, delivery date, "
            "expected delivery date, basic finish date, gltrp, termin",
        ),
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

# One row, which is not a record but sets the plant's own fields.
SETTINGS = TableFormat(
    "settings",
    (
        Column("time_zone", Kind.TIME_ZONE, required=True),
        Column("currency", Kind.CODE),
        Column("setup_saving", Kind.NUMBER),
        Column("transfer_minutes", Kind.NUMBER),
    ),
    identity=(),
)
TABLES = {SETTINGS.name: SETTINGS, **FORMATS}
