"""A plant as the solvers see it: parts and machines by number, and limits that can all hold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from cells.formation.layout import Cell, Layout
from cells.formation.settings import CellSettings
from plant.data import PlantData
from plant.errors import InputError
from plant.text import counted


@dataclass(frozen=True)
class Limits:
    min_cells: int
    max_cells: int
    min_machines: int
    max_machines: int
    min_parts: int


@dataclass(frozen=True)
class Assignment:
    """The number of each machine's cell and of each part's."""

    machine_cell: np.ndarray
    part_cell: np.ndarray


class Problem:
    """Shared machines, and machines that no routing names, belong to no cell and are left out."""

    def __init__(self, plant: PlantData, settings: CellSettings) -> None:
        self.plant, self.settings = plant, settings
        named = {row.machine for row in plant.routings}
        self.machines = [m.code for m in plant.machines if m.code in named and not m.shared]
        routes = plant.usual_routes
        self.parts = [p for p in plant.parts if routes[p.code] or not settings.skip_unrouted]
        if not plant.routings:
            raise InputError("The plant has no routings. Import them first.")
        self.machine_number = {code: number for number, code in enumerate(self.machines)}
        if not self.incidence.nnz:
            raise InputError(
                "Every machine that the parts visit is shared, so none is left for cells."
            )
        self.limits = _limits(settings, len(self.machines), len(self.parts))

    @cached_property
    def incidence(self) -> csr_array:
        """Parts by machines: 1 where the part's usual route visits the machine."""
        number, routes = self.machine_number, self.plant.usual_routes
        rows = [
            sorted({number[row.machine] for row in routes[part.code] if row.machine in number})
            for part in self.parts
        ]
        columns = np.array([machine for row in rows for machine in row], np.int64)
        starts = np.cumsum([0, *map(len, rows)])
        return csr_array((np.ones(len(columns)), columns, starts), (len(rows), len(number)))

    def layout(self, assignment: Assignment) -> Layout:
        """Cells are numbered from the one with the most parts."""
        members = [
            (
                tuple(self.machines[i] for i in np.flatnonzero(assignment.machine_cell == cell)),
                tuple(self.parts[i].code for i in np.flatnonzero(assignment.part_cell == cell)),
            )
            for cell in dict.fromkeys(assignment.machine_cell.tolist())
        ]
        members.sort(key=lambda cell: -len(cell[1]))
        return Layout(tuple(Cell(f"Cell {n}", *cell) for n, cell in enumerate(members, start=1)))


def _limits(settings: CellSettings, machine_count: int, part_count: int) -> Limits:
    smallest, largest = settings.min_machines, settings.max_machines or machine_count
    machines, parts = counted(machine_count, "machine"), counted(part_count, "part")
    if settings.max_machines and smallest > largest:
        raise InputError(f"A cell cannot have at least {smallest} machines and at most {largest}.")
    at_least = [(-(-machine_count // largest), f"{machines}, at most {largest} to a cell, need")]
    at_most = [(machine_count // smallest, f"{machines}, at least {smallest} to a cell, fill")]
    if settings.min_parts:
        reason = f"{parts}, at least {settings.min_parts} to a cell, fill"
        at_most.append((part_count // settings.min_parts, reason))
    if settings.cells:
        at_least.append((settings.cells, "the number of cells is set to"))
        at_most.append(at_least[-1])
    if settings.max_cells:
        at_most.append((settings.max_cells, "the limit is"))
    (fewest, needs), (most, allows) = max(at_least), min(at_most)
    if most == 0:
        raise InputError(f"These limits cannot hold: {allows} no cell.")
    if fewest > most:
        raise InputError(
            f"These limits cannot all hold: {needs} {counted(fewest, 'cell')}, but {allows} {most}."
        )
    return Limits(fewest, most, smallest, largest, settings.min_parts)
