"""Every route as a user would ask for it: with the adopted results, and with what follows the `?`.

The plant is one from `solved_plants`. Part of `pages`.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from benchmarks.routes import IDS, routes
from plant.models import Plant, User
from plant.records.kinds import KINDS

RESULTS = ("layouts", "groupings", "staffingplans", "schedules", "floorplans")
SEARCHES = ("gießform", "no such words")
# By the end of a route's outline. A blank asks for the bare address as well.
QUERIES = {
    "/cells/compare/": ["{layouts}"],
    "/floor-plans/compare/": ["{floorplans}"],
    "/staffing/compare/": ["{staffingplans}"],
    "/schedules/compare/": ["{schedules}"],
    "/options/": ["option={option}"],
    "/options/matrix/": ["option={option}"],
    "/cells/*/draft/": ["", "move={move}"],
    "/draft/matrix/": ["", "move={move}"],
    "/flows/": ["", "family={family}", "part={part}"],
    "/trips/": ["family={family}", "part={part}"],
    "/plants/*/schedules/": ["", "part={part}&quantity=10"],
    "/schedules/*/charts/*/": ["", "rows=order", "rows=person", "colour=family&critical=on"],
    "/why/": ["order={order}"],
    "/order-routing/": ["order={order}"],
    "/plants/*/machines/": ["", "columns=floor"],
}
_WORD_AND_ID = re.compile(r"([\w-]+)/(\d+)(?=/)")


class Visit(NamedTuple):
    """`name` is the same for every plant."""

    name: str
    address: str


def _ids(plant: Plant, user: User) -> dict[str, int]:
    """Where the first record is not the one to ask for, by the word that comes before its id."""
    ids = {name: getattr(plant, name).get(adopted=True).pk for name in RESULTS}
    ids |= {word: ids[name] for word, name in IDS.items() if name in ids}
    upload = user.uploads.filter(plant=plant).latest("pk")
    return ids | {
        "changes-from": plant.schedules.latest("pk").pk,
        "sweeps": plant.runs.filter(kind="sweep").latest("pk").pk,
        "import": upload.pk,
        "classify": upload.pk,
        "users": user.pk,
        "tokens": user.tokens.latest("pk").pk,
    }


def _values(plant: Plant) -> dict[str, object]:
    layout = plant.layouts.get(adopted=True)
    options = enumerate(layout.details["options"], start=1)
    machine = layout.data.cells[0].machines[0]
    pairs = {
        name: "id={}&id={}".format(
            *getattr(plant, name).order_by("pk").values_list("pk", flat=True)
        )
        for name in RESULTS
        if name != "groupings"
    }
    return pairs | {
        "option": next((number for number, option in options if not option["recommended"]), 1),
        "move": quote(f"machine:0:1:{machine}"),
        "family": plant.groupings.get(adopted=True).families.earliest("pk").pk,
        "part": quote(plant.parts.earliest("pk").code),
        "order": quote(plant.pins.earliest("pk").order.code),
    }


def _queries(outline: str) -> list[str]:
    is_api = outline.startswith("/api/")
    queries = next((each for end, each in QUERIES.items() if outline.endswith(end)), [""])
    if is_api and outline.endswith(("/draft/", "/schedules/", "/machines/")):
        queries = [""]
    if outline.removeprefix("/api/v1") in [f"/plants/*/{name}/" for name in (*KINDS, "history")]:
        queries = [*queries, *(f"{'search' if is_api else 'q'}={words}" for words in SEARCHES)]
    return queries


def visits(plant: Plant, user: User) -> Iterator[Visit]:
    ids = _ids(plant, user)
    values = _values(plant)
    for outline, address in routes(plant):
        address = _WORD_AND_ID.sub(
            lambda found: f"{found[1]}/{ids.get(found[1], found[2])}", address
        )
        name = re.sub(r"/\d+", "/N", address).removeprefix("/plants/N") or "/"
        if outline == "/":
            name = "The list of plants"
        for query in _queries(outline):
            if query:
                yield Visit(f"{name}?{query}", f"{address}?{query.format(**values)}")
            else:
                yield Visit(name, address)
