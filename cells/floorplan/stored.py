"""A whole floor plan as JSON, and back. Stored plans hold this, so its keys may only be added to."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from cells.floorplan.result import FewMoves, FloorResult
from cells.floorplan.site import Hall, Place, Site, Unit
from plant.data import Obstacle
from plant.solving.budget import Status


def places_as_json(places: Iterable[Place]) -> list[dict[str, Any]]:
    return [asdict(place) for place in places]


def places_from_json(stored: Iterable[dict[str, Any]]) -> list[Place]:
    return [Place(**place) for place in stored]


def result_as_json(result: FloorResult) -> dict[str, Any]:
    site = result.site
    return {
        "hall": asdict(site.hall),
        "units": [asdict(unit) for unit in site.units],
        "trips": [[start, end, lots] for (start, end), lots in site.trips.items()],
        "assumed": list(site.notes),
        "places": places_as_json(result.places),
        "travel": result.travel,
        "today_travel": result.today_travel,
        "few_moves": [asdict(few) for few in result.few_moves],
        "notes": result.notes,
    }


def _unit(stored: dict[str, Any]) -> Unit:
    today = Place(**stored["today"]) if stored["today"] else None
    return replace(Unit(**stored), today=today)


def _site(stored: dict[str, Any]) -> Site:
    obstacles = tuple(Obstacle(**obstacle) for obstacle in stored["hall"]["obstacles"])
    return Site(
        hall=Hall(**stored["hall"] | {"obstacles": obstacles}),
        units=tuple(_unit(unit) for unit in stored["units"]),
        trips={(start, end): lots for start, end, lots in stored["trips"]},
        notes=tuple(stored["assumed"]),
    )


def result_from_json(stored: dict[str, Any], status: Status) -> FloorResult:
    few_moves = [
        FewMoves(**few | {"places": places_from_json(few["places"])}) for few in stored["few_moves"]
    ]
    return FloorResult(
        status=status,
        site=_site(stored),
        places=places_from_json(stored["places"]),
        travel=stored["travel"],
        today_travel=stored["today_travel"],
        few_moves=few_moves,
        notes=list(stored["notes"]),
    )
