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
    """Cells go by position; one past the last opens a new cell. `from_cell` is for split machines.

    `kind` is "machine", "part", or "parts" for all those of `from_cell` whose code holds `code`.
    """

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
    # Of several spellings of one cell, the first names it.
    names: dict[str, str] = {}
    for name in given:
        names.setdefault(code_key(name), name or NO_CELL)
    keys = sorted(names)
    machine_cell = np.array([keys.index(code_key(name)) for name in given])
    numbered = problem.layout(assign_parts(problem, machine_cell))
    cells = [
        replace(cell, name=names[code_key(cell_of[cell.machines[0]])]) for cell in numbered.cells
    ]
    return Layout(tuple(cells))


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


def _members(cell: Cell, kind: str) -> tuple[str, ...]:
    return cell.machines if kind == "machine" else cell.parts


def _with_members(cell: Cell, kind: str, members: Iterable[str]) -> Cell:
    if kind == "machine":
        return replace(cell, machines=tuple(members))
    return replace(cell, parts=tuple(members))


def matching(codes: Iterable[str], text: str) -> list[str]:
    """The codes that hold the text, in any case."""
    key = code_key(text)
    if not key:
        return list(codes)
    return [code for code in codes if key in code_key(code)]


def _homes(cells: list[Cell], kind: str, code: str) -> list[int]:
    return [position for position, cell in enumerate(cells) if code in _members(cell, kind)]


def _find(cells: list[Cell], move: Move) -> tuple[int, list[str]]:
    """The position of the cell that the move starts from, and the codes that leave it."""
    if move.kind == "parts":
        if move.from_cell is None or not 0 <= move.from_cell < len(cells):
            raise InputError("There is no such cell.")
        return move.from_cell, matching(cells[move.from_cell].parts, move.code)
    code = move.code
    homes = _homes(cells, move.kind, code)
    # Comparing keys is slow among thousands of parts, and only a typed code needs it.
    if not homes:
        key = code_key(code)
        members = (other for cell in cells for other in _members(cell, move.kind))
        code = next((other for other in members if code_key(other) == key), code)
        homes = _homes(cells, move.kind, code)
    if not homes:
        raise InputError(f"No cell has the {move.kind} '{move.code}'.")
    if move.from_cell is not None and move.from_cell in homes:
        return move.from_cell, [code]
    return homes[0], [code]


def _make_move(cells: list[Cell], move: Move) -> list[str]:
    """Returns the codes that were moved."""
    source, codes = _find(cells, move)
    if not 0 <= move.to <= len(cells):
        raise InputError("There is no such cell.")
    if move.to == len(cells):
        name = next_numbered("Cell", (cell.name for cell in cells))
        cells.append(Cell(name, machines=(), parts=()))
    if source == move.to:
        return codes
    old = cells[source]
    new = cells[move.to]
    if move.kind == "machine" and (code := codes[0]) in old.copies:
        staying = dict(old.copies)
        arriving = staying.pop(code)
        old = replace(old, copies=staying)
        new = replace(new, copies={**new.copies, code: new.copies.get(code, 0) + arriving})
    leaving = set(codes)
    left_behind = [other for other in _members(old, move.kind) if other not in leaving]
    joined = dict.fromkeys([*_members(new, move.kind), *codes])
    cells[source] = _with_members(old, move.kind, left_behind)
    cells[move.to] = _with_members(new, move.kind, joined)
    return codes


def with_moves(layout: Layout, moves: Iterable[Move]) -> Layout:
    """Parts keep their plans, machines and swaps. A cell that is emptied stays, until `tidied`."""
    cells = list(layout.cells)
    moved_parts = set()
    for move in moves:
        moved = _make_move(cells, move)
        if move.kind != "machine":
            moved_parts.update(moved)
    routes = dict(layout.routes)
    for part, route in layout.routes.items():
        if part in moved_parts:
            # The copies that it went to were chosen for its old cell.
            routes[part] = replace(route, stations={})
    return Layout(tuple(cells), routes, layout.swaps)


def tidied(layout: Layout, names: list[str]) -> Layout:
    """The layout with these names for its cells, and without the cells that are empty."""
    cells: list[Cell] = []
    new_position = {}
    for position, cell in enumerate(layout.cells):
        typed = names[position].strip() if position < len(names) else ""
        name = typed or cell.name
        if cell.machines:
            new_position[position] = len(cells)
            cells.append(replace(cell, name=name))
        elif cell.parts:
            raise InputError(f"{name} has parts but no machine. Move them, or give it one.")
    if len({code_key(cell.name) for cell in cells}) < len(cells):
        raise InputError("Two cells have the same name.")
    routes = {}
    for part, route in layout.routes.items():
        stations = {
            machine: new_position[at]
            for machine, at in route.stations.items()
            if at in new_position
        }
        routes[part] = replace(route, stations=stations)
    return Layout(tuple(cells), routes, layout.swaps)


def _is_possible(plant: PlantData, part: str, route: Route) -> bool:
    plan = plant.plans.get(part, {}).get(route.plan, [])
    if len(plan) != len(route.machines):
        return False
    steps = zip(plan, route.machines, strict=True)
    return all(machine in {row.machine for row in options} for options, machine in steps)


def refitted(plant: PlantData, layout: Layout) -> Layout:
    """An earlier layout on the plant as it is now.

    What is gone is dropped, and a part that has no cell goes to the one that does most of its steps.
    A machine that has none stays outside, as a shared one does.
    """
    machines = {machine.code: machine for machine in plant.machines if not machine.in_no_cell}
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

    routes = {
        part: route for part, route in layout.routes.items() if _is_possible(plant, part, route)
    }
    refit = (
        replace(cell, machines=tuple(m for m in cell.machines if m in machines), parts=tuple(own))
        for cell, own in zip(cells, parts, strict=True)
    )
    return Layout(tuple(refit), routes)
