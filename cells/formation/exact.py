"""Prove a layout optimal with CP-SAT, or bound how far it can be from that.

The model is Bychkov and Batsyn's (2018): it says which machines share a cell and which parts are
with which machines, and never numbers the cells. Ratios go by Dinkelbach's method.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from cells.formation.bounds import simple_bound
from cells.formation.problem import Assignment, Problem, assign_parts
from cells.formation.published.limits import within_limits
from cells.formation.search import search
from plant.solving.budget import Budget
from plant.solving.cp_sat import solve_model

# Triples of two machines and a part, or of three machines, that a second of budget can model.
TRIPLES_PER_SECOND = 5000
MOST_TRIPLES = 150_000
EPSILON = 1e-7


@dataclass(frozen=True)
class Proof:
    assignment: Assignment
    proved: bool
    bound: float
    modelled: bool


class _Model:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        self.machines = range(len(problem.machines))
        self.parts = range(0 if problem.settings.objective == "moves" else len(problem.parts))
        self.together: dict[tuple[int, int], Any] = {}
        for i, k in combinations(self.machines, 2):
            self.together[i, k] = self.together[k, i] = self.model.new_bool_var("")
        self.member = [[self.model.new_bool_var("") for _ in self.machines] for _ in self.parts]
        self._cells_are_classes()
        self._sizes()
        self._number_of_cells()
        self._rules()

    def _never_two_of(self, first: Any, second: Any, third: Any) -> None:
        self.model.add_bool_or(~first, ~second, third)
        self.model.add_bool_or(~first, second, ~third)
        self.model.add_bool_or(first, ~second, ~third)

    def _cells_are_classes(self) -> None:
        together = self.together
        for member in self.member:
            self.model.add_bool_or(member)
            for i, k in combinations(self.machines, 2):
                self._never_two_of(together[i, k], member[i], member[k])
        # Where every cell has a part, that part already ties its machines together.
        if not (self.member and self.problem.limits.min_parts):
            for i, j, k in combinations(self.machines, 3):
                self._never_two_of(together[i, j], together[j, k], together[i, k])

    def _sizes(self) -> None:
        limits = self.problem.limits
        for i in self.machines:
            size = 1 + sum(self.together[i, k] for k in self.machines if k != i)
            self.model.add_linear_constraint(size, limits.min_machines, limits.max_machines)
            if self.member:
                self.model.add(sum(member[i] for member in self.member) >= limits.min_parts)
        for member in self.member:
            self.model.add_linear_constraint(sum(member), limits.min_machines, limits.max_machines)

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
        rules, number = self.problem.rules, self.problem.machine_number
        groups = [[number[machine] for machine in group] for group in rules.groups]
        for pair in (pair for group in groups for pair in combinations(group, 2)):
            self.model.add(self.together[pair] == 1)
        for one, other in [*rules.apart, *combinations(rules.pinned.values(), 2)]:
            self.model.add(self.together[groups[one][0], groups[other][0]] == 0)

    def aim_past(self, worth: np.ndarray, start: Assignment) -> None:
        """Maximise the worth of what shares a cell: parts by machines, or machines by machines."""
        self.model.clear_hints()
        terms = []
        for i, k in combinations(self.machines, 2):
            self.model.add_hint(
                self.together[i, k], bool(start.machine_cell[i] == start.machine_cell[k])
            )
            terms += [] if self.member else [(self.together[i, k], worth[i, k])]
        for part, member in enumerate(self.member):
            for i in self.machines:
                self.model.add_hint(member[i], bool(start.machine_cell[i] == start.part_cell[part]))
                terms.append((member[i], worth[part, i]))
        weights = [int(w) if float(w).is_integer() else float(w) for _, w in terms]
        self.model.maximize(cp_model.LinearExpr.weighted_sum([term for term, _ in terms], weights))

    def assignment(self, solver: cp_model.CpSolver) -> Assignment:
        """A cell takes the number of its first machine."""
        cell = np.array(
            [
                next(k for k in self.machines if k == i or solver.value(self.together[i, k]))
                for i in self.machines
            ]
        )
        if not self.member:
            return within_limits(self.problem, assign_parts(self.problem, cell))
        homes = [
            next(i for i in self.machines if solver.value(member[i])) for member in self.member
        ]
        return Assignment(cell, cell[homes])


def _worths(problem: Problem, best: Assignment) -> tuple[np.ndarray, float]:
    """What each pair is worth if it shares a cell, and the sum that `best` reaches."""
    objective = problem.settings.objective
    if objective == "moves":
        return problem.trips, problem.trips[
            np.equal.outer(best.machine_cell, best.machine_cell)
        ].sum() / 2
    worth = (problem.flows if objective == "flow" else problem.incidence).toarray()
    blocks = np.equal.outer(best.part_cell, best.machine_cell)
    if objective == "efficacy":
        inside = worth[blocks].sum()
        worth = np.where(worth, worth.sum() + blocks.sum() - inside, -inside)
    return worth, worth[blocks].sum()


def _bound_from(problem: Problem, best: Assignment, most: float) -> float:
    """The bound on the objective, if no layout's worths sum to more than `most`."""
    objective, visits = problem.settings.objective, problem.incidence.nnz
    if objective == "efficacy":
        worth, reached = _worths(problem, best)
        return min(1.0, problem.efficacy(best) + (most - reached) / (worth.max() * visits))
    if objective == "flow":
        return min(1.0, most / (float(problem.flows.sum()) or most or 1)) if most else 1.0
    return max(0.0, (problem.trips.sum() / 2 if objective == "moves" else visits) - most)


def prove(problem: Problem, budget: Budget) -> Proof:
    machines, objective = len(problem.machines), problem.settings.objective
    thirds = machines / 3 + (objective != "moves") * len(problem.parts)
    modelled = machines**2 / 2 * thirds <= min(
        MOST_TRIPLES, TRIPLES_PER_SECOND * max(budget.seconds, 0.2)
    )
    bound = simple_bound(problem)
    best = search(problem, budget.share(min(0.2, 0.5 / budget.seconds) if modelled else 1))
    if not modelled:
        return Proof(best, False, bound, modelled)
    model, tighter = _Model(problem), min if objective in ("efficacy", "flow") else max
    while budget.left:
        worth, reached = _worths(problem, best)
        model.aim_past(worth, best)
        solver, status = solve_model(
            model.model, budget, "Proving that no layout is better", linear=True
        )
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        bound = tighter(bound, _bound_from(problem, best, solver.best_objective_bound))
        better = solver.objective_value > reached + EPSILON * max(1, reached * 1e-3)
        best = model.assignment(solver) if better else best
        if status == cp_model.OPTIMAL and not (better and objective == "efficacy"):
            return Proof(best, True, bound, modelled)
    return Proof(best, False, bound, modelled)
