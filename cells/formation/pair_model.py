"""Cells as a CP-SAT model, after Bychkov and Batsyn (2018).

It says which machines share a cell and which parts are with which machines, and never numbers the
cells. Each family of constraints has its own method.
"""

from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from cells.formation.problem import Assignment, Problem, assign_parts
from cells.formation.repair import with_enough_parts

# CP-SAT's constraints take whole numbers, so all the work is so many units.
UNITS_OF_WORK = 10**9


class PairModel:
    """`together[i, k]`: machines i and k share a cell. `member[p][i]`: part p is in i's cell.

    Moves depend on the machines alone, so for that objective the model has no parts.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = cp_model.CpModel()
        self.has_parts = problem.settings.objective != "moves"
        self.machines = range(len(problem.machines))
        self.parts = range(len(problem.parts) if self.has_parts else 0)
        self.together: dict[tuple[int, int], Any] = {}
        for i, k in combinations(self.machines, 2):
            self.together[i, k] = self.together[k, i] = self.model.new_bool_var("")
        self.member = [[self.model.new_bool_var("") for _ in self.machines] for _ in self.parts]
        self._sharing_is_transitive()
        self._sizes()
        if problem.limits.on_shares:
            self._shares()
        self._number_of_cells()
        self._rules()

    def _any_two_imply_the_third(self, first: Any, second: Any, third: Any) -> None:
        self.model.add_bool_or(~first, ~second, third)
        self.model.add_bool_or(~first, second, ~third)
        self.model.add_bool_or(first, ~second, ~third)

    def _sharing_is_transitive(self) -> None:
        together = self.together
        for member in self.member:
            self.model.add_bool_or(member)
            for i, k in combinations(self.machines, 2):
                self._any_two_imply_the_third(together[i, k], member[i], member[k])
        # Where every cell has a part, that part already ties its machines together.
        if not (self.has_parts and self.problem.limits.min_parts):
            for i, j, k in combinations(self.machines, 3):
                self._any_two_imply_the_third(together[i, j], together[j, k], together[i, k])

    def _sizes(self) -> None:
        limits = self.problem.limits
        for i in self.machines:
            size = 1 + sum(self.together[i, k] for k in self.machines if k != i)
            self.model.add_linear_constraint(size, limits.min_machines, limits.max_machines)
            if self.has_parts:
                self.model.add(sum(member[i] for member in self.member) >= limits.min_parts)
        for member in self.member:
            self.model.add_linear_constraint(sum(member), limits.min_machines, limits.max_machines)

    def _shares(self) -> None:
        """The limits are widened by all that rounding can add, so no layout is lost to a bound."""
        limits = self.problem.limits
        work = self.problem.work
        units = np.rint(work / work.sum() * UNITS_OF_WORK).astype(int).tolist()
        rounding = len(units) + 1
        least = int(limits.min_share * UNITS_OF_WORK) - rounding
        most = int(limits.max_share * UNITS_OF_WORK) + rounding
        for i in self.machines:
            others = sum(units[k] * self.together[i, k] for k in self.machines if k != i)
            self.model.add_linear_constraint(units[i] + others, least, most)

    def _number_of_cells(self) -> None:
        """A cell is counted at its first machine."""
        firsts = [self.model.new_bool_var("") for _ in self.machines]
        for i, first in enumerate(firsts):
            self.model.add_bool_or(first, *(self.together[i, k] for k in range(i)))
            for k in range(i):
                self.model.add_implication(first, ~self.together[i, k])
        limits = self.problem.limits
        self.model.add_linear_constraint(sum(firsts), limits.min_cells, limits.max_cells)

    def _rules(self) -> None:
        rules = self.problem.rules
        number = self.problem.machine_number
        groups = [[number[machine] for machine in group] for group in rules.groups]
        for group in groups:
            for pair in combinations(group, 2):
                self.model.add(self.together[pair] == 1)
        for one, other in [*rules.apart, *combinations(rules.pinned.values(), 2)]:
            self.model.add(self.together[groups[one][0], groups[other][0]] == 0)

    def maximise(self, worth: np.ndarray) -> None:
        """`worth` is what a pair earns by sharing a cell: parts by machines, or machines by machines."""
        if self.has_parts:
            terms = [(self.member[p][i], worth[p, i]) for p in self.parts for i in self.machines]
        else:
            terms = [(self.together[pair], worth[pair]) for pair in combinations(self.machines, 2)]
        variables = [variable for variable, _ in terms]
        # With whole numbers, CP-SAT's bound is exact.
        weights = [
            int(weight) if float(weight).is_integer() else float(weight) for _, weight in terms
        ]
        self.model.maximize(cp_model.LinearExpr.weighted_sum(variables, weights))

    def start_from(self, start: Assignment) -> None:
        self.model.clear_hints()
        cell = start.machine_cell
        for i, k in combinations(self.machines, 2):
            self.model.add_hint(self.together[i, k], bool(cell[i] == cell[k]))
        for part, member in enumerate(self.member):
            for i in self.machines:
                self.model.add_hint(member[i], bool(cell[i] == start.part_cell[part]))

    def assignment(self, solver: cp_model.CpSolver) -> Assignment:
        """The solver's answer. A cell takes the number of its first machine."""

        def first_machine_with(i: int) -> int:
            return next(k for k in self.machines if k == i or solver.value(self.together[i, k]))

        def first_machine_of(part: int) -> int:
            return next(i for i in self.machines if solver.value(self.member[part][i]))

        machine_cell = np.array([first_machine_with(i) for i in self.machines])
        if not self.has_parts:
            # The proof is about the machines' cells, so only parts may move to meet the limits.
            return with_enough_parts(self.problem, assign_parts(self.problem, machine_cell))
        return Assignment(machine_cell, machine_cell[[first_machine_of(p) for p in self.parts]])
