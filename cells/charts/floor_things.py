"""Machines and obstacles as the scripts in static/floor/ draw and move them."""

from collections.abc import Mapping
from typing import Any

from cells.charts.floor_shapes import wrappings
from cells.floorplan.site import Unit
from plant.web.charts import NEUTRAL

Thing = dict[str, Any]


def machine_thing(unit: Unit, name: str, colours: Mapping[str, str]) -> Thing:
    """Without its place."""
    return {
        "kind": "machine",
        "name": name,
        "wrappings": wrappings(name),
        "cell": unit.cell,
        "colour": colours.get(unit.cell or "", NEUTRAL),
        "length": unit.length,
        "width": unit.width,
    }


def obstacle_thing(obstacle: Any) -> Thing:
    """From plain data or from its record."""
    return {
        "kind": "obstacle",
        "name": obstacle.code,
        "wrappings": wrappings(obstacle.code),
        **{name: getattr(obstacle, name) for name in ("x", "y", "length", "width")},
    }


def trip_rows(trips: Mapping[tuple[int, int], float]) -> list[tuple[int, int, float]]:
    return [(origin, target, lots) for (origin, target), lots in trips.items()]
