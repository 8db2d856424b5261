"""A plant as the solvers see it: parts and machines by number, on the parts' usual routes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from cells.formation.layout import Cell, Layout
from cells.formation.limits import limits_of, ruled_machines, rules_of
from cells.formation.settings import CellSettings
from plant.data import PlantData
from plant.errors import InputError
from plant.text import code_key, natural_key

SHARED = -1


@dataclass(frozen=True)
class Assignment:
    """The number of each machine's cell and of each part's."""

    machine_cell: np.ndarray
    part_cell: np.ndarray


@dataclass(frozen=True)
class Answer:
    """What a method hands back. `trace` is JSON on how it got there; `bound` is on the objective."""

    layout: Layout
    proved: bool = False
    bound: float | None = None
    notes: list[str] = field(default_factory=list)
    trace: dict[str, Any] = field(default_factory=dict)


class Problem:
    """Shared machines, and machines that no routing or rule names, are left out."""

    def __init__(self, plant: PlantData, settings: CellSettings) -> None:
        if not plant.routings:
            raise InputError("The plant has no routings. Import them first.")
        self.plant = plant
        self.settings = settings
        named = {row.machine for row in plant.routings}
        named.update(ruled_machines(plant, settings).values())
        own = (m.code for m in plant.machines if m.code in named and not m.in_no_cell)
        self.machines = sorted(own, key=natural_key)
        self.machine_number = {code: number for number, code in enumerate(self.machines)}
        routes = plant.usual_routes
        self.parts = [p for p in plant.parts if routes[p.code] or not settings.skip_unrouted]
        self.steps = [row for part in self.parts for row in routes[part.code]]
        lengths = [len(routes[part.code]) for part in self.parts]
        # For each step: its part, its place in the route from 0, its machine and its part's demand.
        self._part = np.repeat(np.arange(len(self.parts)), lengths)
        first_steps = np.cumsum([0, *lengths[:-1]])
        self._position = np.arange(len(self.steps)) - first_steps[self._part]
        self._machine = np.array(
            [self.machine_number.get(row.machine, SHARED) for row in self.steps]
        )
        self._demand = np.array([part.demand for part in self.parts], float)[self._part]
        if (self._machine == SHARED).all():
            raise InputError(
                "Every machine that the parts visit is shared: none is left for cells."
            )
        self.rules = rules_of(plant, settings, self.machines)
        on_shares = settings.min_share or settings.max_share
        shares = self.group_shares if on_shares and not self._work_can_move() else None
        self.limits = limits_of(settings, self.rules, len(self.parts), shares)

    def _work_can_move(self) -> bool:
        """Whether the search may relieve a busy machine: by another route, a copy or a swap."""
        settings = self.settings
        if settings.method != "search":
            return False
        own = [machine for machine in self.plant.machines if not machine.in_no_cell]
        types = Counter(code_key(machine.machine_type) for machine in own if machine.machine_type)
        placed = [machine for machine in own if machine.code in self.machine_number]
        reroutes = len(self.plant.routings) > len(self.steps) and not settings.usual_routes
        spreads = not settings.copies_together and any(
            machine.copies > 1 and machine.code not in self.rules.named for machine in placed
        )
        swaps = settings.swap_within_type and any(
            types[code_key(machine.machine_type)] > 1 for machine in placed
        )
        return reroutes or spreads or swaps

    def _matrix(self, values: np.ndarray) -> csr_array:
        """Parts by machines: the sum of the steps' values, with an entry for every visit."""
        own = self._machine != SHARED
        shape = (len(self.parts), len(self.machines))
        return coo_array((values[own], (self._part[own], self._machine[own])), shape, float).tocsr()

    @cached_property
    def operations(self) -> csr_array:
        return self._matrix(np.ones(len(self.steps)))

    @cached_property
    def incidence(self) -> csr_array:
        return self.operations.sign()

    @cached_property
    def flows(self) -> csr_array:
        """Won and Won's: a visit counts the demand for coming from a machine, and for going on."""
        codes = np.unique([row.machine for row in self.steps], return_inverse=True)[1]
        travels = (codes[1:] != codes[:-1]) & (self._part[1:] == self._part[:-1])
        arrives = np.append(False, travels)
        leaves = np.append(travels, False)
        # A part that never leaves its one machine counts its demand once.
        stays_put = (self._position == 0) & (np.bincount(self._part, leaves)[self._part] == 0)
        return self._matrix(self._demand * (arrives.astype(int) + leaves + stays_put))

    @cached_property
    def loads(self) -> csr_array:
        """Ribeiro's load matrix: demand times minutes a piece."""
        steps = zip(self.steps, self._part, strict=True)
        return self._matrix(np.array([row.run_over_period(self.parts[n]) for row, n in steps]))

    @cached_property
    def work(self) -> np.ndarray:
        """Each machine's hours. With no times a step counts its demand, and with no demand, 1."""
        own = self._machine != SHARED
        hours = np.array(
            [row.hours(self.parts[part]) for row, part in zip(self.steps, self._part, strict=True)]
        )
        measures = (hours[own], self._demand[own], np.ones(own.sum()))
        of_steps = next(measure for measure in measures if measure.any())
        return np.bincount(self._machine[own], of_steps, len(self.machines))

    @cached_property
    def group_shares(self) -> np.ndarray:
        """The share of the work of each group of machines that move as one."""
        numbers = ([self.machine_number[m] for m in group] for group in self.rules.groups)
        return np.array([self.work[group].sum() for group in numbers]) / self.work.sum()

    @cached_property
    def operation_numbers(self) -> csr_array:
        """Bashiri and Bagheri's: the place in the route of the part's first step on the machine."""
        places = self._part * (len(self.machines) + 1) + self._machine + 1
        first = np.zeros(len(places))
        first[np.unique(places, return_index=True)[1]] = 1
        return self._matrix(first * (self._position + 1))

    @cached_property
    def trips(self) -> np.ndarray:
        """Machines by machines: pieces that go from one to the other, either way round."""
        own = self._machine != SHARED
        part = self._part[own]
        machine = self._machine[own]
        demand = self._demand[own]
        travels = (part[1:] == part[:-1]) & (machine[1:] != machine[:-1])
        trips = np.zeros((len(self.machines), len(self.machines)))
        np.add.at(trips, (machine[:-1][travels], machine[1:][travels]), demand[1:][travels])
        return trips + trips.T

    def efficacy(self, assignment: Assignment) -> float:
        parts, machines = self.incidence.nonzero()
        inside = (assignment.part_cell[parts] == assignment.machine_cell[machines]).sum()
        sizes = np.bincount(assignment.machine_cell, minlength=assignment.part_cell.max() + 1)
        return float(inside / (len(parts) + sizes[assignment.part_cell].sum() - inside))

    def layout(self, assignment: Assignment) -> Layout:
        def cell(number: int, name: str) -> Cell:
            machines = np.flatnonzero(assignment.machine_cell == number)
            parts = np.flatnonzero(assignment.part_cell == number)
            return Cell(
                name,
                tuple(self.machines[m] for m in machines),
                tuple(self.parts[p].code for p in parts),
            )

        names = self.cell_names(assignment.part_cell, lambda m: int(assignment.machine_cell[m]))
        return Layout(tuple(cell(number, name) for number, name in names.items()))

    def cell_names(
        self, part_cell: np.ndarray, home_of: Callable[[int], int], others: tuple[int, ...] = ()
    ) -> dict[int, str]:
        """Cells in order, the one with the most parts first. A pinned machine names its cell."""
        cells = dict.fromkeys([*map(home_of, range(len(self.machines))), *others])
        sizes = np.bincount(part_cell, minlength=max(cells) + 1)
        pinned = {
            home_of(self.machine_number[self.rules.groups[group][0]]): name
            for name, group in self.rules.pinned.items()
        }
        taken = {code_key(name) for name in pinned.values()}
        numbered = (f"Cell {number}" for number in range(1, 2 * len(cells) + 1))
        free = (name for name in numbered if code_key(name) not in taken)
        return {
            cell: pinned.get(cell) or next(free) for cell in sorted(cells, key=lambda c: -sizes[c])
        }


def by_cell(matrix: csr_array, cell: np.ndarray, count: int) -> np.ndarray:
    """Each row's sum over the columns of each cell."""
    members = csr_array((np.ones(len(cell)), (np.arange(len(cell)), cell)), (len(cell), count))
    return (matrix @ members).toarray()


def assign_parts(problem: Problem, machine_cell: np.ndarray) -> Assignment:
    """Won and Won's rule: the cell with most of the part's flow.

    Of equals it takes the one whose machines the part uses most fully, and then the smallest.
    """
    count = machine_cell.max() + 1
    sizes = np.bincount(machine_cell)
    flow = np.where(sizes, by_cell(problem.flows, machine_cell, count), -1)
    visits = by_cell(problem.incidence, machine_cell, count) / np.maximum(sizes, 1) - 1e-9 * sizes
    best_flow = np.isclose(flow, flow.max(axis=1, keepdims=True), rtol=1e-12, atol=0)
    return Assignment(machine_cell, np.where(best_flow, visits, -np.inf).argmax(axis=1))
