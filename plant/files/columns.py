"""The plant file format: the tables and columns that `plant.data` declares, as files have them."""

import re
from dataclasses import dataclass
from functools import cached_property

from plant.data import RECORD_TYPES, PlantData, PlantSettings
from plant.files.aliases import ALIASES
from plant.schema import Kind, Table, Topic, columns_of, defaults_of, tables_of

WAIT = "wait_minutes"
# Columns of the parts that came after release 0.1.0, when a feature could already have their name.
# It keeps the name, and the column then goes by this heading.
SPARE_HEADINGS = {"unit_cost": "part_unit_cost"}


def header_key(header: str) -> str:
    """'Run Minutes', 'run_minutes' and 'RunMinutes' are one header."""
    return re.sub(r"[\W_]+", "", header.casefold())


@dataclass(frozen=True)
class Column:
    """A column of a file. `plant.schema.Holds` explains its limits."""

    name: str
    kind: Kind
    # Other headings that mean it, with commas between them.
    aliases: str = ""
    required: bool = False
    above_zero: bool = False
    # If given, the column is not stored: it tells how to read others, as these words say.
    explains: str = ""
    at_most: float | None = None
    not_below: str = ""
    # The attribute that holds it, if its table's records have one.
    field: str = ""
    in_metres: bool = False
    # Only floor plans use it.
    of_floor: bool = False

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The headers that mean this column, the surest first."""
        return tuple(header_key(name) for name in [self.name, *self.aliases.split(",")] if name)


@dataclass(frozen=True)
class TableFormat:
    name: str
    columns: tuple[Column, ...]
    identity: tuple[str, ...]
    replaceable: bool = False

    @cached_property
    def stored(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if not column.explains)

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_key(self) -> dict[str, tuple[int, Column]]:
        """For each header, how much doubt there is about it, and the first column that it means."""
        meanings: dict[str, tuple[int, Column]] = {}
        for column in reversed(self.columns):
            for doubt, key in enumerate(column.keys):
                meanings[key] = (doubt, column)
        return meanings

    def reserves(self, name: str) -> bool:
        return header_key(name) in map(header_key, self.stored) and not self.yields_to(name)

    def yields_to(self, name: str) -> bool:
        """Whether a feature of this name takes the heading of one of the table's columns."""
        return any(
            header_key(name) == header_key(column)
            for column in SPARE_HEADINGS
            if column in self.by_name
        )

    def field(self, column: str) -> str:
        """The attribute of the table's record that holds a column."""
        return self.by_name[column].field or column


# What a file of routings may have beyond the fields of a step. The demand goes to the step's part.
_BESIDE_STEPS = (
    Column("demand", Kind.NUMBER, f"{ALIASES['parts']['demand']}, volume"),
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
    Column("variant", Kind.CODE, "alt method, werks, plant", explains="a plan, like a revision"),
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
    Column(
        "wait_unit",
        Kind.TIME_UNIT,
        "wait time unit, wait time uom, wait time unit of meas code",
        explains="the wait's unit",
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
)


def _declared_columns(table_name: str, record_type: type) -> tuple[Column, ...]:
    defaults = defaults_of(record_type)
    aliases = ALIASES.get(table_name, {})
    leading = []
    others = []
    for field, holds in columns_of(record_type).items():
        name = holds.heading or field
        column = Column(
            name=name,
            kind=holds.kind,
            aliases=aliases.get(name, ""),
            required=holds.required or field not in defaults,
            above_zero=holds.above_zero,
            at_most=holds.at_most,
            not_below=holds.not_below,
            field=field,
            in_metres=holds.in_metres,
            of_floor=Topic.FLOOR in holds.outdates,
        )
        if holds.leads:
            leading.append(column)
        else:
            others.append(column)
    return (*leading, *others)


def _format_of(name: str, table: Table) -> TableFormat:
    columns = _declared_columns(name, RECORD_TYPES[name])
    if name == "routings":
        columns += _BESIDE_STEPS
    return TableFormat(name, columns, identity=table.identity, replaceable=table.replaceable)


# In the order of import.
FORMATS = {name: _format_of(name, table) for name, table in tables_of(PlantData).items()}
# One row, which is not a record but sets the plant's own fields.
SETTINGS = TableFormat("settings", _declared_columns("settings", PlantSettings), identity=())
TABLES = {SETTINGS.name: SETTINGS, **FORMATS}

# The tables that reading treats in ways of their own.
FEATURES = FORMATS["features"]
PARTS = FORMATS["parts"]
MACHINES = FORMATS["machines"]
ROUTINGS = FORMATS["routings"]
OPERATORS = FORMATS["operators"]
SKILLS = FORMATS["skills"]
ORDERS = FORMATS["orders"]
SHIFTS = FORMATS["shifts"]
CLOSURES = FORMATS["closures"]
OBSTACLES = FORMATS["obstacles"]
