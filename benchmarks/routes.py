"""Every address of the site, filled in with the ids of one plant."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.urls import get_resolver

from plant.models import Plant
from plant.records.kinds import KINDS

# By the word that comes before 'charts' or its id in an address.
CHARTS = {
    "cells": ("matrix", "before", "cell-flows", "from-to", "product-quantity"),
    "groupings": ("overview", "dendrogram"),
    "staffing": ("costs", "loads"),
    "schedules": ("gantt",),
}
# Which records the id in an address stands for, by what comes before it.
IDS = {
    "cells": "layouts",
    "routing": "routingsteps",
    "routings": "routingsteps",
    "from": "parts",
    "changes-from": "schedules",
    "floor-plans": "floorplans",
    "business-cases": "businesscases",
    "staffing": "staffingplans",
    "staffing-plans": "staffingplans",
}

_ANY_LIST = re.compile(r"\(\?P<slug>.*?\)")
_WORD_AND_ID = re.compile(r"([\w-]+)/<int:\w+>")
_OWNER_OF_CHARTS = re.compile(r"(\w+)/\d+/charts/<")
_PLACEHOLDER = re.compile(r"<\w+:\w+>")


class Route(NamedTuple):
    # With a star for each placeholder, such as /plants/*/cells/*/.
    outline: str
    address: str


def _fewest_moves(plant: Plant) -> int:
    """How many machines the first floor plan's first option moves, which names the option."""
    floor_plan = plant.floorplans.order_by("pk").first()
    options = floor_plan.details["few_moves"] if floor_plan else []
    return options[0]["moved"] if options else 1


def first_id(plant: Plant, word: str) -> int:
    """An id that exists, for the place after this word in an address. 1 if there is none."""
    name = IDS.get(word, word)
    if name == "plants":
        return plant.pk
    if name == "few-moves":
        return _fewest_moves(plant)
    owner = plant.groupings.first() if name == "families" else plant
    records = getattr(owner, name, None)
    if records is None:
        return 1
    first = records.order_by("pk").first()
    return first.pk if first else 1


def _patterns(entries: list[Any], prefix: str = "/") -> Iterator[str]:
    """A pattern that serves every kind of list comes once for each."""
    for entry in entries:
        pattern = prefix + str(entry.pattern).lstrip("^")
        if hasattr(entry, "url_patterns"):
            yield from _patterns(entry.url_patterns, pattern)
        elif _ANY_LIST.search(pattern):
            for slug in KINDS:
                yield _ANY_LIST.sub(slug, pattern)
        else:
            yield pattern


def _filled_in(pattern: str, plant: Plant) -> list[str]:
    def with_id(match: re.Match[str]) -> str:
        word = match[1]
        return f"{word}/{first_id(plant, word)}"

    address = _WORD_AND_ID.sub(with_id, pattern)
    address = address.replace("<slug:suffix>", "csv").replace("<str:step>", "10")
    # What is left to fill in is the name of a chart, or else of an example.
    owner = _OWNER_OF_CHARTS.search(address)
    names = CHARTS[owner[1]] if owner else ("demo",)
    return [_PLACEHOLDER.sub(name, address) for name in names]


def routes(plant: Plant) -> Iterator[Route]:
    for pattern in _patterns(get_resolver().url_patterns):
        for address in _filled_in(pattern, plant):
            yield Route(outline=_PLACEHOLDER.sub("*", pattern), address=address)


def addresses(plant: Plant) -> Iterator[str]:
    for route in routes(plant):
        yield route.address
