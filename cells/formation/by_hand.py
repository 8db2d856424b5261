"""Layouts that no solver made: today's, a listed partition, moves by hand, and an old one refitted."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cells.formation.layout import Cell, Layout, Route
from cells.formation.problem import Problem, assign_parts
from cells.formation.settings import CellSettings
from plant.data import PlantData
from plant.errors import InputError
from plant.text import code_key, next_numbered

NO_CELL = "No cell"


@dataclass(frozen=True)
class Move:
    """Cells go by position; one past the last opens a new cell. `from_cell` is for split machines."""

    kind: str
    code: str
    to: int
    from_cell: int | None = None


def todays_layout(plant: PlantData, skip_unrouted: bool = False) -> Layout | None:
    """The machines' `cell` column, with each part where most of its flow is. None if it is blank."""
    problem = Problem(plant, CellSettings(skip_unrouted=skip_unrouted))
    cell_of = {machine.code: machine.cell for machine in plant.machines}
    given = [cell_of[machine] for machine in problem.machines]
    if not any(given):
        return None
    names = {code_key(name): name or NO_CELL for name in reversed(given)}
    keys = sorted(names)
    found = assign_parts(problem, np.array([keys.index(code_key(name)) for name in given]))
    name_of = {
        machine: names[code_key(name)]
        for machine, name in zip(problem.machines, given, strict=True)
    }
    return Layout(
        tuple(replace(cell, name=name_of[cell.machines[0]]) for cell in problem.layout(found).cells)
    )


def listed_partition(trace: dict[str, Any], number: int) -> Layout:
    """One of the colouring's partitions of least diameter, counted from 1."""
    partitions = trace.get("partitions", [])
    if not 1 <= number <= len(partitions):
        raise InputError(f"There is no partition {number}: this layout lists {len(partitions)}.")
    machine_cell, part_cell = partitions[number - 1]

    def members(codes: list[str], cells: list[int], cell: int) -> tuple[str, ...]:
        return tuple(code for code, own in zip(codes, cells, strict=True) if own == cell)

    order = sorted(dict.fromkeys(machine_cell), key=lambda cell: -part_cell.count(cell))
    return Layout(
        tuple(
            Cell(
                f"Cell {n}",
                members(trace["machines"], machine_cell, c),
                members(trace["parts"], part_cell, c),
            )
            for n, c in enumerate(order, start=1)
        )
    )


def _moved(cells: list[Cell], move: Move) -> None:
    side, key = f"{move.kind}s", code_key(move.code)
    homes = [
        (n, code)
        for n, cell in enumerate(cells)
        for code in getattr(cell, side)
        if code_key(code) == key
    ]
    if not homes:
        raise InputError(f"No cell has the {move.kind} '{move.code}'.")
    if not 0 <= move.to <= len(cells):
        raise InputError("There is no such cell.")
    source, code = next((home for home in homes if home[0] == move.from_cell), homes[0])
    if move.to == len(cells):
        cells.append(Cell(next_numbered("Cell", (cell.name for cell in cells)), (), ()))
    if source == move.to:
        return
    old, new = cells[source], cells[move.to]
    left: dict[str, Any] = {side: tuple(other for other in getattr(old, side) if other != code)}
    joined: dict[str, Any] = {side: tuple(dict.fromkeys([*getattr(new, side), code]))}
    if move.kind == "machine" and code in old.copies:
        left["copies"] = {other: count for other, count in old.copies.items() if other != code}
        joined["copies"] = {**new.copies, code: new.copies.get(code, 0) + old.copies[code]}
    cells[source], cells[move.to] = replace(old, **left), replace(new, **joined)


def with_moves(layout: Layout, moves: Iterable[Move]) -> Layout:
    """Parts keep their plans and machines. A cell that is emptied stays, until `tidied`."""
    cells, routes = list(layout.cells), dict(layout.routes)
    for move in moves:
        _moved(cells, move)
        for part in [
            part for part in routes if move.kind == "part" and code_key(part) == code_key(move.code)
        ]:
            routes[part] = replace(routes[part], stations={})
    return Layout(tuple(cells), routes)


def tidied(layout: Layout, names: list[str]) -> Layout:
    """The layout with these names for its cells, and without the cells that are empty."""
    wanted = [name.strip() for name in names] + [""] * len(layout.cells)
    cells = [
        replace(cell, name=name or cell.name)
        for cell, name in zip(layout.cells, wanted, strict=False)
    ]
    kept = [number for number, cell in enumerate(cells) if cell.machines or cell.parts]
    for cell in (cells[number] for number in kept if not cells[number].machines):
        raise InputError(f"{cell.name} has parts but no machine. Move them, or give it one.")
    if len({code_key(cells[number].name) for number in kept}) < len(kept):
        raise InputError("Two cells have the same name.")
    routes = {
        part: replace(
            route, stations={m: kept.index(at) for m, at in route.stations.items() if at in kept}
        )
        for part, route in layout.routes.items()
    }
    return Layout(tuple(cells[number] for number in kept), routes)


def refitted(plant: PlantData, layout: Layout) -> Layout:
    """An earlier layout on the plant as it is now.

    What is gone is dropped, and a part that has no cell goes to the one that does most of its steps.
    A machine that has none stays outside, as a shared one does.
    """
    machines = {machine.code: machine for machine in plant.machines if not machine.shared}
    homes: dict[str, list[int]] = defaultdict(list)
    cells = [cell for cell in layout.cells if not machines.keys().isdisjoint(cell.machines)]
    if not cells:
        raise InputError(
            "None of the layout's machines is in the plant any more. Form cells again."
        )
    for number, cell in enumerate(cells):
        for machine in cell.machines:
            homes[machine].append(number)
    cell_of = {part: number for number, cell in enumerate(cells) for part in cell.parts}
    parts: list[list[str]] = [[] for _ in cells]
    for part, route in plant.usual_routes.items():
        if part not in cell_of:
            visits = Counter(cell for step in route for cell in homes[step.machine])
            cell_of[part] = visits.most_common(1)[0][0] if visits else 0
        parts[cell_of[part]].append(part)

    def still_possible(part: str, route: Route) -> bool:
        plan = plant.plans.get(part, {}).get(route.plan, [])
        options = [{row.machine for row in step} for step in plan]
        return len(plan) == len(route.machines) and all(
            map(set.__contains__, options, route.machines)
        )

    routes = {part: route for part, route in layout.routes.items() if still_possible(part, route)}
    refit = (
        replace(cell, machines=tuple(m for m in cell.machines if m in machines), parts=tuple(own))
        for cell, own in zip(cells, parts, strict=True)
    )
    return Layout(tuple(refit), routes)
