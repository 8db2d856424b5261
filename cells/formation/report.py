"""What an engineer asks of a layout: loads, bottlenecks, and what would remove its exceptions."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from cells.formation.elements import Elements
from cells.formation.layout import Layout
from plant.data import PlantData
from plant.text import tidy

MOST_REMEDIES = 100


def _plain(number: float) -> float:
    return tidy(round(float(number), 4))


def report_on(plant: PlantData, layout: Layout, elements: Elements) -> dict[str, Any]:
    return {
        "loads": _loads(plant, layout, elements),
        "bottlenecks": _bottlenecks(layout, elements),
        "remedies": _remedies(layout, elements),
    }


def _loads(plant: PlantData, layout: Layout, elements: Elements) -> list[dict[str, Any]]:
    """Each cell's hours of work, against its machines' hours where all of those are known."""
    machines = {machine.code: machine for machine in plant.machines}
    work = np.zeros((len(elements.machines), len(layout.cells)))
    np.add.at(work, (elements.machine, elements.machine_cell), elements.hours)
    work_of = dict(zip(elements.machines, work, strict=True))
    loads = []
    for number, cell in enumerate(layout.cells):
        rows: list[dict[str, Any]] = []
        for code in cell.machines:
            machine = machines[code]
            copies = cell.copies.get(code, machine.copies)
            load = _plain(work_of[code][number])
            available = None if machine.hours is None else copies * machine.hours
            over = available is not None and load > available
            rows.append(
                {"machine": code, "copies": copies, "load": load, "hours": available, "over": over}
            )
        known = all(row["hours"] is not None for row in rows)
        hours = sum(row["hours"] for row in rows) if known else None
        total = _plain(sum(row["load"] for row in rows))
        loads.append({"cell": cell.name, "load": total, "hours": hours, "machines": rows})
    return loads


class _Stray(NamedTuple):
    """A machine or part, by number, with at least as much flow in another cell as in its own."""

    member: int
    cell: int
    other_cell: int
    flow: float
    other_flow: float


def _better_elsewhere(
    member: np.ndarray, home: np.ndarray, there: np.ndarray, flow: np.ndarray
) -> list[_Stray]:
    """The arrays run over the elements: whose each is, its cell, and the cell at its other end."""
    own: dict[tuple[int, int], float] = defaultdict(float)
    away: dict[tuple[int, int, int], float] = defaultdict(float)
    # Only one with as much flow in all other cells together can have as much in one of them.
    station = member * (home.max(initial=0) + 1) + home
    outside = np.bincount(station, flow * (home != there))
    inside = np.bincount(station, flow * (home == there))
    strays = ((outside > 0) & (outside >= inside - 1e-3))[station]
    columns = (column[strays].tolist() for column in (member, home, there, flow))
    for who, cell, other, amount in zip(*columns, strict=True):
        if cell == other:
            own[who, cell] += amount
        else:
            away[who, cell, other] += amount
    found: dict[tuple[int, int], _Stray] = {}
    for (who, cell, other), amount in sorted(away.items(), key=lambda item: -item[1]):
        if amount > 0 and _plain(amount) >= _plain(own[who, cell]):
            found.setdefault(
                (who, cell),
                _Stray(who, cell, other, flow=_plain(own[who, cell]), other_flow=_plain(amount)),
            )
    return list(found.values())


def _bottlenecks(layout: Layout, elements: Elements) -> dict[str, list[dict[str, Any]]]:
    """Won and Won's type I has more flow in another cell than in its own; type II has as much."""

    def row(stray: _Stray, codes: list[str]) -> dict[str, Any]:
        return {
            "code": codes[stray.member],
            "type": "I" if stray.other_flow > stray.flow else "II",
            "cell": layout.cells[stray.cell].name,
            "flow": stray.flow,
            "other_cell": layout.cells[stray.other_cell].name,
            "other_flow": stray.other_flow,
        }

    machines = _better_elsewhere(
        elements.machine, elements.machine_cell, elements.part_cell, elements.flow
    )
    parts = _better_elsewhere(
        elements.part, elements.part_cell, elements.machine_cell, elements.flow
    )
    return {
        "machines": [row(stray, elements.machines) for stray in machines],
        "parts": [row(stray, elements.parts) for stray in parts],
    }


def _remedies(layout: Layout, elements: Elements) -> list[dict[str, Any]]:
    """For a machine and a cell whose parts leave for it: what a copy there, or moving it, saves."""
    outside = ~elements.inside
    count = len(layout.cells)
    keys, group = np.unique(
        elements.machine[outside] * count + elements.part_cell[outside], return_inverse=True
    )
    flow, hours, saved = (
        np.bincount(group, column[outside])
        for column in (elements.flow, elements.hours, elements.moves_saved)
    )
    parts = np.bincount(group)
    traffic: dict[tuple[str, int], float] = defaultdict(float)
    for (origin, from_cell, destination, to_cell), pieces in elements.trips.items():
        traffic[origin, to_cell] += pieces
        traffic[destination, from_cell] += pieces
    remedies = []
    for index in np.argsort(-flow, kind="stable")[:MOST_REMEDIES]:
        machine_number, cell = divmod(int(keys[index]), count)
        machine = elements.machines[machine_number]
        homes = [number for number, other in enumerate(layout.cells) if machine in other.machines]
        moving = traffic[machine, cell] - traffic[machine, homes[0]] if len(homes) == 1 else None
        remedies.append(
            {
                "machine": machine,
                "stands_in": [layout.cells[home].name for home in homes],
                "cell": layout.cells[cell].name,
                "parts": int(parts[index]),
                "flow": _plain(flow[index]),
                "hours": _plain(hours[index]),
                "copy_saves": _plain(saved[index]),
                "moving_saves": None if moving is None else _plain(moving),
            }
        )
    return remedies


def ranked_exceptions(
    layout: Layout, elements: Elements, first: int, last: int | None
) -> list[dict[str, Any]]:
    outside = np.flatnonzero(~elements.inside)
    return [
        {
            "part": elements.parts[elements.part[index]],
            "cell": layout.cells[elements.part_cell[index]].name,
            "machine": elements.machines[elements.machine[index]],
            "machine_cell": layout.cells[elements.machine_cell[index]].name,
            "flow": _plain(elements.flow[index]),
            "copy_saves": _plain(elements.moves_saved[index]),
        }
        for index in outside[np.argsort(-elements.flow[outside], kind="stable")][first:last]
    ]
