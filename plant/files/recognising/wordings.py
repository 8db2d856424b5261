"""The columns that a heading may mean by its words, where it is none of their known headings."""

import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from plant.files.columns import TABLES, Column, Kind
from plant.files.parsing.unit_names import PACE, Unit, split_unit
from plant.files.recognising.heading_words import ideas_in, spaced

# Longer text is a title or a note.
LONGEST_HEADING = 100

# A wording lists the ideas of `vocabulary` that a heading must have, with | between alternatives,
# and in brackets those that it may have. A heading with any other idea means something else.
_PART = ("part [id]", "material id", "part name")
_MACHINE = ("machine [id main required usual]", "machine name [main]")
_MACHINE_OR_GROUP = (*_MACHINE, "machine group|type [id name required]")
_OPERATOR = ("operator [id]", "operator name")
_OF_DEMAND = "quantity piece volume usual work part"
_DEMAND = (
    f"demand [year period {_OF_DEMAND}]",
    f"year|period quantity|piece|volume [order {_OF_DEMAND}]",
    "year|period part [quantity]",
    "volume work",
    f"month|week demand|quantity|piece|volume [{_OF_DEMAND}]",
)
_HOURS = ("hours available|year|period [available year period work usual machine]",)
_WAGE = ("hourly|hours wage [rate base usual]", "hourly rate [operator usual]")
_OF_RUN = "time usual piece part machine operation process step work required"

# By table and column, the surest first. 'timed' stands for a unit of time, and 'paced' for a pace.
_WORDINGS: dict[str, dict[str, tuple[str, ...]]] = {
    "parts": {
        "part": _PART,
        "name": ("name [part]", "description [part material]"),
        "demand": _DEMAND,
        "lot_size": ("lot size|quantity [usual work piece]", "lot piece [usual]"),
    },
    "machines": {
        "machine": _MACHINE,
        "name": ("name [machine]", "description [machine]"),
        "copies": ("count|quantity [machine available]",),
        "cell": ("cell [id name current work]",),
        "hours": _HOURS,
        "machine_type": ("machine type|group [id name]",),
    },
    "routings": {
        "part": (*_PART, "job [id]", "job name|type", "order id [work]"),
        "step": (
            "sequence [id operation step process route order]",
            "step [id operation process route order]",
            "operation|process|route order",
            "operation [id route]",
            "process id",
        ),
        "machine": _MACHINE_OR_GROUP,
        "operation": (
            "operation|step|process name",
            "operation|step|process description",
            "operation|step|process [id type]",
        ),
        "run_minutes": (
            f"run time|timed [timed {_OF_RUN}]",
            f"time|timed piece|part|machine|operation|process|step [timed {_OF_RUN}]",
            "time|timed [time timed usual required]",
            "paced rate|run|work [rate run work usual piece]",
        ),
        "setup_minutes": ("setup [time timed usual lot order machine operation required]",),
        "demand": _DEMAND,
        "route": ("route [process machine operation part work sequence]",),
        "revision": ("revision route|part [id]",),
        "time_unit": ("time piece|uom [id]",),
        "run_unit": ("run piece|uom [time id]",),
        "setup_unit": ("setup piece|uom [time id]",),
        "base_quantity": ("base quantity",),
    },
    "operators": {
        "operator": _OPERATOR,
        "name": ("name [operator]",),
        "hourly_salary": _WAGE,
        "hours": _HOURS,
        "overtime_hours": ("overtime hours [available year period]",),
    },
    "skills": {
        "operator": _OPERATOR,
        "machine": _MACHINE,
        "qualified": ("qualified",),
        "hourly_salary": _WAGE,
    },
    "orders": {
        "order": ("order [id work part]", "job [id order name]", "order customer|volume [id]"),
        "part": _PART,
        "quantity": (
            "quantity [order job required usual work piece part]",
            "demand|piece|count [demand quantity order piece required]",
            "order|job|lot size|quantity",
        ),
        "release": (
            "release [date time order job usual earliest]",
            "start [date time usual earliest]",
        ),
        "due": (
            "due [date time order job customer required promised usual]",
            "promised|required date [customer promised required]",
            "end usual|required [date time]",
        ),
        "priority": ("priority [order job id]",),
    },
    "shifts": {
        "machine": _MACHINE,
        "days": ("day [work week shift]",),
        "start": ("start [time hours shift work]",),
        "end": ("end [time hours shift work]",),
    },
    "closures": {
        "machine": _MACHINE,
        "start": ("start [date time closure usual]",),
        "end": ("end [date time closure usual]",),
        "reason": ("reason [closure description]", "closure name|description|type"),
    },
}


class Match(NamedTuple):
    """A column that a heading may mean. Of two headings for it, the lower `rank` fits better."""

    rank: int
    column: Column
    unit: Unit


def _fits(ideas: frozenset[str], wording: str) -> bool:
    needed, _, allowed = wording.removesuffix("]").partition("[")
    choices = product(*(term.split("|") for term in needed.split()))
    return any(set(choice) <= ideas <= {*choice, *allowed.split()} for choice in choices)


def _as_a_time(text: str, column: Column) -> tuple[frozenset[str], Unit]:
    """The ideas of a heading of times, and its unit. No ideas where the unit rules the column out."""
    rest, unit = split_unit(text)
    ideas = ideas_in(rest)
    is_minimum = text.startswith("min ") and "time" in ideas
    is_setup_of_a_piece = column.name == "setup_minutes" and "piece" in ideas_in(text)
    if is_minimum or is_setup_of_a_piece:
        return frozenset(), unit
    if unit.name:
        ideas |= {"paced" if unit.name.startswith(PACE) else "timed"}
    return ideas, unit


def _without_parent(text: str) -> str:
    """An export may put a child table's name first, as in 'Operations/Work centre'."""
    parent, *child = re.split(r"[/.:]", text, maxsplit=1)
    ideas = ideas_in(parent) - {"id"}
    is_parent = bool(ideas) and ideas <= {"operation", "route", "step"}
    return child[0].strip() if child and is_parent else text


def _matches(table_name: str, text: str) -> list[Match]:
    plain_ideas = ideas_in(text)
    matches = []
    for name, wordings in _WORDINGS.get(table_name, {}).items():
        column = TABLES[table_name].by_name[name]
        is_time = column.kind is Kind.MINUTES
        ideas, unit = _as_a_time(text, column) if is_time else (plain_ideas, Unit())
        ranks = [rank for rank, wording in enumerate(wordings) if _fits(ideas, wording)]
        if ranks:
            matches.append(Match(ranks[0], column, unit))
    return matches


@lru_cache(maxsize=4096)
def matches_of(table_name: str, heading: str) -> tuple[Match, ...]:
    """Every column that the heading's words allow, the likeliest first. Values decide among them."""
    if len(heading) > LONGEST_HEADING or sum(map(str.isalpha, heading)) < 2:
        return ()
    text = spaced(heading)
    if not ideas_in(text) - {"?"}:
        return ()
    return tuple(_matches(table_name, text) or _matches(table_name, _without_parent(text)))
