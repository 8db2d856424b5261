"""The terms in which `plant.data` declares its tables and columns. See docs/extending.md."""

from dataclasses import MISSING, dataclass, fields
from enum import Enum, StrEnum, auto
from functools import cache
from typing import Any, get_type_hints


class Topic(StrEnum):
    """Changes are counted by topic, so that a new order does not outdate a layout."""

    PRODUCTION = "production"
    PEOPLE = "people"
    ORDERS = "orders"
    FLOOR = "floor"
    COSTS = "costs"


class Kind(Enum):
    """What a column's cells hold, and so how they are read."""

    CODE = auto()
    TEXT = auto()
    NUMBER = auto()  # Not negative.
    SIGNED = auto()
    WHOLE = auto()
    MINUTES = auto()  # A routing's time, which a file may give in any unit.
    MONEY = auto()  # Hidden from all but managers and administrators.
    FLAG = auto()
    MOMENT = auto()  # A date and time on the plant's clock.
    STEPS = auto()  # The numbers of several steps, or 'none'.
    DAYS = auto()
    TIME_OF_DAY = auto()
    FEATURE_KIND = auto()
    STEP = auto()
    TIME_UNIT = auto()
    BASE = auto()  # The pieces that a run time is for.
    TIME_ZONE = auto()
    CODES = auto()  # Those of several records, with semicolons between them.


@dataclass(frozen=True)
class Holds:
    """Makes a field a column: `hours: Annotated[float | None, Holds(Kind.NUMBER)] = None`."""

    kind: Kind
    # Its heading in files, where that is not the field's name.
    heading: str = ""
    # Files must give it though it has a default. They must always give a field that has none.
    required: bool = False
    above_zero: bool = False
    at_most: float | None = None
    # Another column of the same record, as `max_operators` is not below `min_operators`.
    not_below: str = ""
    # It comes first in files, wherever its field stands.
    leads: bool = False
    # The topics whose results go out of date when it changes. A column with none has its table's.
    outdates: tuple[Topic, ...] = ()
    # A length, which a file may give in another unit.
    in_metres: bool = False


@dataclass(frozen=True)
class Table:
    """Makes a field of `PlantData` a table."""

    # The headings of the columns that together tell one record from another.
    identity: tuple[str, ...]
    # An import may remove the records that it lacks. Not where others depend on them.
    replaceable: bool = False


@cache
def columns_of(record_type: type) -> dict[str, Holds]:
    """What each field holds, in the order of the fields."""
    return _marked_fields(record_type, Holds)


@cache
def tables_of(plant_type: type) -> dict[str, Table]:
    return _marked_fields(plant_type, Table)


def _marked_fields(dataclass_type: type, mark_type: type) -> dict[str, Any]:
    marked = {}
    for name, hint in get_type_hints(dataclass_type, include_extras=True).items():
        for mark in getattr(hint, "__metadata__", ()):
            if isinstance(mark, mark_type):
                marked[name] = mark
    return marked


def defaults_of(record_type: type) -> dict[str, Any]:
    return {
        field.name: field.default for field in fields(record_type) if field.default is not MISSING
    }


def floor_fields(record_type: type) -> tuple[str, ...]:
    columns = columns_of(record_type)
    return tuple(name for name, holds in columns.items() if Topic.FLOOR in holds.outdates)


def topics_changed(table_topic: Topic, record_type: type, old: Any, new: Any) -> set[Topic]:
    """What an edit outdates. `old` and `new` are plain records or stored ones."""
    columns = columns_of(record_type)
    if not any(holds.outdates for holds in columns.values()):
        return {table_topic}
    topics: set[Topic] = set()
    for name, holds in columns.items():
        if getattr(old, name) != getattr(new, name):
            topics.update(holds.outdates or [table_topic])
    return topics


def money_fields(record_type: type) -> tuple[str, ...]:
    columns = columns_of(record_type)
    return tuple(name for name, holds in columns.items() if holds.kind is Kind.MONEY)
