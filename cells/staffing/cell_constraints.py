"""The half of the integer program that puts machines in cells. The paper's numbers stand beside it."""

from itertools import combinations, permutations

import numpy as np

from cells.staffing.arrays import StaffProblem
from cells.staffing.variables import (
    Expression,
    Variables,
    VariableTable,
    is_set,
    sum_of,
    weighted_sum,
)

# Up to this many machines, triangle inequalities repay their number with a tighter bound.
MOST_FOR_TRIANGLES = 16


class CellConstraints:
    """Adds the cells' variables and constraints to a program, and gives their `term` of the objective.

    `in_cell` is the paper's X, by machine and cell. `together`, by two machines, says that they
    share a cell; only model 2 has it. Machines go by the numbers of their posts.
    """

    def __init__(self, problem: StaffProblem, variables: Variables) -> None:
        self.problem = problem
        self.variables = variables
        self.lp = variables.lp
        self.machines: list[int] = np.flatnonzero(~problem.posts.shared).tolist()
        self.cells = range(problem.cell_count)
        self.in_cell: VariableTable = {
            (machine, cell): variables.flag("X", machine, cell)
            for machine in self.machines
            for cell in self.cells
        }
        self.together: VariableTable = {}

        self._put_each_machine_in_one_cell()
        self._limit_cell_sizes()
        if problem.distances is None:
            self.term = self._add_trips()
        else:
            self.term = self._distances_to_centres(problem.distances)

    def _put_each_machine_in_one_cell(self) -> None:
        for machine in self.machines:
            self.lp += sum_of(self.in_cell[machine, cell] for cell in self.cells) == 1  # 4

    def _limit_cell_sizes(self) -> None:
        for cell in self.cells:
            size = sum_of(self.in_cell[machine, cell] for machine in self.machines)
            self.lp += size <= self.problem.max_cell_size  # 5
            self.lp += size >= self.problem.min_cell_size  # 6

    def _distances_to_centres(self, distances: np.ndarray) -> Expression:
        """Term 3-4."""
        return weighted_sum((flag, distances[place]) for place, flag in self.in_cell.items())

    def _add_trips(self) -> Expression:
        """Terms 3-5 and 3-6: every trip, less what is saved on those that stay inside a cell."""
        trips = self.problem.trips
        assert trips is not None
        with_triangles = len(self.machines) <= MOST_FOR_TRIANGLES
        pairs = [pair for pair in combinations(self.machines, 2) if with_triangles or trips[pair]]

        self._number_cells_by_first_machine()
        for one, other in pairs:
            self._define_together(one, other)
        self._limit_companions()
        if with_triangles:
            self._add_triangles()

        saving = 1 - self.problem.settings.inside_cost
        saved = weighted_sum((self.together[pair], saving * trips[pair]) for pair in pairs)
        return trips.sum() / 2 - saved

    def _number_cells_by_first_machine(self) -> None:
        """Cells are interchangeable, so only one numbering of them need be searched."""
        for position, machine in enumerate(self.machines):
            earlier = self.machines[:position]
            for cell in self.cells[1:]:
                in_cell_before = sum_of(self.in_cell[other, cell - 1] for other in earlier)
                self.lp += self.in_cell[machine, cell] <= in_cell_before

    def _define_together(self, one: int, other: int) -> None:
        together = self.variables.flag("T", one, other)
        self.together[one, other] = together
        self.together[other, one] = together
        for cell in self.cells:
            one_is_here = self.in_cell[one, cell]
            other_is_here = self.in_cell[other, cell]
            self.lp += together + one_is_here - other_is_here <= 1
            self.lp += together + other_is_here - one_is_here <= 1
            self.lp += together >= one_is_here + other_is_here - 1

    def _limit_companions(self) -> None:
        """The cell sizes again, in terms of `together`, which tightens the bound."""
        problem = self.problem
        in_other_cells = problem.min_cell_size * (problem.cell_count - 1)
        largest_cell = min(problem.max_cell_size, len(self.machines) - in_other_cells)
        for machine in self.machines:
            pairs = [(machine, other) for other in self.machines]
            companions = sum_of(self.together[pair] for pair in pairs if pair in self.together)
            self.lp += companions <= largest_cell - 1

    def _add_triangles(self) -> None:
        """Two machines that each share a cell with a third share it with each other."""
        together = self.together
        for one, middle, other in permutations(self.machines, 3):
            if one < other:
                self.lp += (
                    together[one, middle] + together[middle, other] - together[one, other] <= 1
                )

    def renumbered(self, cell_of_post: np.ndarray) -> np.ndarray:
        """The same cells, with the numbers that the constraints allow."""
        if self.problem.distances is not None:
            return cell_of_post
        order = list(dict.fromkeys(cell_of_post[self.machines].tolist()))
        renumbered = cell_of_post.copy()
        renumbered[self.machines] = [order.index(cell) for cell in cell_of_post[self.machines]]
        return renumbered

    def start_values(self, cell_of_post: np.ndarray) -> dict[str, float]:
        values = {}
        for (machine, cell), flag in self.in_cell.items():
            values[flag.name] = float(cell_of_post[machine] == cell)
        for (one, other), flag in self.together.items():
            values[flag.name] = float(cell_of_post[one] == cell_of_post[other])
        return values

    def cells_found(self) -> np.ndarray:
        cell_of_post = np.full(len(self.problem.posts), self.problem.shared_pool)
        for (machine, cell), flag in self.in_cell.items():
            if is_set(flag):
                cell_of_post[machine] = cell
        return cell_of_post
