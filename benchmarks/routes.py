"""Every address of the site, filled in with the ids of one plant."""

import re
from collections.abc import Iterator
from typing import Any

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
    "staffing": "staffingplans",
    "staffing-plans": "staffingplans",
}


def first_id(plant: Plant, word: str) -> int:
    """An id that exists, for the place after this word in an address."""
    name = IDS.get(word, word)
    if name == "plants":
        return plant.pk
    records = getattr(plant.groupings.first() if name == "families" else plant, name, None)
    first = records and records.order_by("pk").first()
    return first.pk if first else 1


def _patterns(entries: list[Any], prefix: str = "/") -> Iterator[str]:
    for entry in entries:
        text = prefix + str(entry.pattern).lstrip("^")
        if hasattr(entry, "url_patterns"):
            yield from _patterns(entry.url_patterns, text)
        else:
            yield text


def addresses(plant: Plant) -> Iterator[str]:
    for pattern in _patterns(get_resolver().url_patterns):
        for slug in KINDS if "?P<slug>" in pattern else [""]:
            address = re.sub(r"\(\?P<slug>.*?\)", slug, pattern)
            address = re.sub(
                r"([\w-]+)/<int:\w+>", lambda m: f"{m[1]}/{first_id(plant, m[1])}", address
            )
            address = address.replace("<slug:suffix>", "csv").replace("<str:step>", "10")
            owner = re.search(r"(\w+)/\d+/charts/<", address)
            for name in CHARTS[owner[1]] if owner else ["demo"]:
                yield re.sub(r"<\w+:\w+>", name, address)
