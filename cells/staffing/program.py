"""The paper's integer program in PuLP. Its constraint numbers stand beside the code.

In its symbols: X puts a machine in a cell, S an operator in a cell, r an operator on a machine, and
h says that an operator is hired. y, which the paper lacks, is an operator's hours on a machine.
"""

from collections import defaultdict
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pulp

from cells.staffing.problem import Solution, StaffProblem, fewest_for_hours
from plant.solving.budget import Budget
from plant.solving.integer_programs import Solved, solve_program

# Up to this many machines, triangle inequalities repay their number with a tighter bound.
MOST_FOR_TRIANGLES = 16
# One team's program is solved sooner than these heuristics take to start.
MOST_FOR_PLAIN_BRANCHING = 150
SLOW_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


def total(terms: Any) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression(list(terms))


class Program:
    """With `cell` given only operators are decided (model 4); with `staffed` off only cells (model 3).

    An `elastic` program seeks the least shortfall instead.
    """

    def __init__(
        self,
        problem: StaffProblem,
        cell: np.ndarray | None = None,
        staffed: bool = True,
        elastic: bool = False,
        relaxed: bool = False,
    ) -> None:
        self.problem, self.cell, self.elastic = problem, cell, elastic
        self.lp, self.kind = pulp.LpProblem("staffing"), "Continuous" if relaxed else "Integer"
        self.pairs = [(k, i) for k, i in np.argwhere(problem.able).tolist()]
        self.movable = np.flatnonzero(~problem.posts.shared).tolist() if cell is None else []
        self.shortfalls: dict[tuple[str, int], pulp.LpVariable] = {}
        self.together: dict[tuple[int, int], pulp.LpVariable] = {}
        self.X = {
            (i, c): self._flag("X", i, c) for i in self.movable for c in range(problem.cell_count)
        }
        cell_term = self._cells() if cell is None else 0
        cost = self._operators() if staffed else 0
        on_cost, on_cells = problem.settings.weights if cell is None and staffed else (1, 1)
        objective = on_cost * cost + on_cells * cell_term
        if elastic:
            # A missing person weighs as a month's hours, and money least: it is the easiest to find.
            weight = {"hours": 1.0, "budget": 1e-4}
            objective = total(
                (v, weight.get(name, 160.0)) for (name, _), v in self.shortfalls.items()
            )
        self.lp.setObjective(pulp.lpSum([objective]))

    def _flag(self, letter: str, *indices: int) -> pulp.LpVariable:
        return self.lp.add_variable("_".join([letter, *map(str, indices)]), 0, 1, self.kind)

    def _slack(self, name: str, index: int = 0) -> Any:
        if self.elastic:
            self.shortfalls[name, index] = self.lp.add_variable(f"short_{name}_{index}", 0)
        return self.shortfalls.get((name, index), 0)

    def _cells(self) -> Any:
        problem, X, cells = self.problem, self.X, range(self.problem.cell_count)
        for i in self.movable:
            self.lp += total((X[i, c], 1) for c in cells) == 1  # 4
        for c in cells:
            size = total((X[i, c], 1) for i in self.movable)
            self.lp += size <= problem.sizes[1]  # 5
            self.lp += size >= problem.sizes[0]  # 6
        if problem.distances is not None:
            return total((X[i, c], problem.distances[i, c]) for i, c in X)  # 3-4
        return self._trips()

    def _trips(self) -> Any:
        """Terms 3-5 and 3-6, by a variable for each two machines that says they share a cell."""
        problem, X, machines, together = self.problem, self.X, self.movable, self.together
        trips, (fewest, most) = problem.trips, problem.sizes
        assert trips is not None
        # Cells are interchangeable, so they are numbered in the order of their first machines.
        for place, i in enumerate(machines):
            for c in range(1, problem.cell_count):
                self.lp += X[i, c] <= total((X[j, c - 1], 1) for j in machines[:place])
        complete = len(machines) <= MOST_FOR_TRIANGLES
        pairs = [(i, j) for i, j in combinations(machines, 2) if complete or trips[i, j]]
        for i, j in pairs:
            together[i, j] = together[j, i] = self._flag("T", i, j)
            for c in range(problem.cell_count):
                self.lp += together[i, j] + X[i, c] - X[j, c] <= 1
                self.lp += together[i, j] + X[j, c] - X[i, c] <= 1
                self.lp += together[i, j] >= X[i, c] + X[j, c] - 1
        for i in machines:
            others = total((together[i, j], 1) for j in machines if (i, j) in together)
            self.lp += others <= min(most, len(machines) - fewest * (problem.cell_count - 1)) - 1
        for i, j, k in permutations(machines, 3) if complete else ():
            if i < k:
                self.lp += together[i, j] + together[j, k] - together[i, k] <= 1
        saving = 1 - problem.settings.inside_cost
        return trips.sum() / 2 - total((together[pair], saving * trips[pair]) for pair in pairs)

    def _operators(self) -> Any:
        problem, people, posts = self.problem, self.problem.people, self.problem.posts
        self.h = [self._flag("h", k) for k in range(len(people.code))]
        self.r = {pair: self._flag("r", *pair) for pair in self.pairs}
        timed = [] if problem.pays_full else [(k, i) for k, i in self.pairs if posts.hours[i]]
        self.y = {(k, i): self.lp.add_variable(f"y_{k}_{i}", 0) for k, i in timed}
        takers, options = defaultdict(list), defaultdict(list)
        for k, i in self.pairs:
            takers[i].append(k)
            options[k].append(i)
        for i in range(len(posts.code)):
            self._man_post(i, takers[i])
        self.S: dict[tuple[int, int], pulp.LpVariable] = {}
        for k in range(len(people.code)):
            self._employ(k, options[k])
        settings = problem.settings
        self.lp += pulp.lpSum(self.h) + self._slack("hired") >= settings.min_hired  # 7
        training = total((self.r[pair], problem.training[pair]) for pair in self.pairs)  # 3-1
        if settings.training_budget is not None:
            self.lp += training - self._slack("budget") <= settings.training_budget
        contracts = (
            total(zip(self.h, people.hiring - people.firing, strict=True)) + people.firing.sum()
        )  # 3-2
        salary = total((self.y[pair], problem.wage[pair]) for pair in self.y)
        if problem.pays_full:
            salary = total(
                (self.r[k, i], problem.wage[k, i] * posts.hours[i]) for k, i in self.pairs
            )  # 3-3
        return training + contracts + salary

    def _man_post(self, i: int, takers: list[int]) -> None:
        posts, hours = self.problem.posts, self.problem.people.hours
        count = total((self.r[k, i], 1) for k in takers)
        if posts.most[i] < len(takers):
            self.lp += count <= posts.most[i]  # 11
        fewest = posts.fewest[i]
        if posts.hours[i] and not self.problem.pays_full:
            self.lp += (
                total((self.y[k, i], 1) for k in takers) + self._slack("hours", i) == posts.hours[i]
            )
            for k in takers:
                self.lp += self.y[k, i] <= min(posts.hours[i], hours[k]) * self.r[k, i]
            if not self.elastic:
                fewest = max(fewest, fewest_for_hours(self.problem, [i]))
        self.lp += count + self._slack("operators", i) >= fewest  # 12

    def _employ(self, k: int, options: list[int]) -> None:
        problem, people, h = self.problem, self.problem.people, self.h[k]
        # Posts whose cell is known are bound to that cell's S; the rest to h and, by 15, to X.
        known = defaultdict(list)
        for i in options:
            if self.cell is not None or problem.posts.shared[i]:
                known[problem.cell_count if self.cell is None else int(self.cell[i])].append(i)
        free = [i for i in options if (i, 0) in self.X]
        cells = [*known, *(range(problem.cell_count) if free else ())]
        self.S |= {(k, c): self._flag("S", k, c) for c in cells}
        if cells:
            self.lp += total((self.S[k, c], 1) for c in cells) == h  # 9, 10
        in_a_cell = total((self.S[k, c], 1) for c in cells if c not in known)
        for group, present in [
            *((own, self.S[k, c]) for c, own in known.items()),
            (free, in_a_cell),
        ]:
            for i in group:
                self.lp += self.r[k, i] <= present  # 8, and 15 where the cell is known
            if people.most[k] < len(group):
                self.lp += total((self.r[k, i], 1) for i in group) <= people.most[k] * present  # 13
            if group and np.isfinite(people.hours[k]):
                self.lp += (
                    total((self.y[k, i], 1) for i in group if (k, i) in self.y)
                    <= people.hours[k] * present
                )
        for i, c in ((i, c) for i in free for c in range(problem.cell_count)):
            self.lp += self.r[k, i] + self.X[i, c] - self.S[k, c] <= 1  # 15
        for i, j in (pair for pair in combinations(free, 2) if pair in self.together):
            self.lp += self.r[k, i] + self.r[k, j] - h <= self.together[i, j]
        if people.fewest[k]:
            self.lp += (
                total((self.r[k, i], 1) for i in options) >= people.fewest[k] * h
            )  # 14, corrected
        if people.kept[k]:
            self.lp += h + self._slack("kept", k) >= 1

    def _start(self, start: Solution) -> dict[str, float]:
        cell, count = start.cell, self.problem.cell_count
        if self.X and self.problem.distances is None:
            order = list(dict.fromkeys(cell[self.movable].tolist()))
            cell = np.array([order.index(c) if c < count else c for c in cell.tolist()])
        values = {v.name: cell[i] == c for (i, c), v in self.X.items()}
        values |= {v.name: cell[i] == cell[j] for (i, j), v in self.together.items()}
        if hasattr(self, "h"):
            first_cell = dict(reversed(list(self.S)))
            home = first_cell | {k: cell[i] for k, i in np.argwhere(start.assigned).tolist()}
            values |= {v.name: start.hired[k] for k, v in enumerate(self.h)}
            values |= {v.name: start.hired[k] and home[k] == c for (k, c), v in self.S.items()}
            values |= {v.name: start.assigned[pair] for pair, v in self.r.items()}
            values |= {v.name: start.hours[pair] for pair, v in self.y.items()}
        return {name: float(value) for name, value in values.items()}

    def solve(
        self, budget: Budget, message: str, start: Solution | None = None, gap: float = 0.0
    ) -> Solved:
        given = None if start is None else self._start(start)
        options: dict[str, Any] = {"random_seed": self.problem.settings.seed}
        if len(self.pairs) <= MOST_FOR_PLAIN_BRANCHING and self.cell is not None:
            options |= dict.fromkeys(
                (f"mip_heuristic_run_{name}" for name in SLOW_HEURISTICS), False
            )
            options["mip_allow_restart"] = False
        return solve_program(self.lp, budget, message, given, gap, **options)

    def cells_found(self) -> np.ndarray:
        if self.cell is not None:
            return self.cell
        cell = np.full(len(self.problem.posts.code), self.problem.cell_count)
        for i, c in (place for place, variable in self.X.items() if variable.value() > 0.5):
            cell[i] = c
        return cell

    def values(self, variables: dict[tuple[int, int], pulp.LpVariable]) -> np.ndarray:
        table = np.zeros(self.problem.able.shape)
        for pair, variable in variables.items():
            table[pair] = variable.value() or 0
        return table

    def solution(self) -> Solution:
        problem, assigned = self.problem, self.values(self.r) > 0.5
        hours = assigned * (
            problem.posts.hours if problem.pays_full else np.maximum(self.values(self.y), 0)
        )
        hired = np.array([(flag.value() or 0) > 0.5 for flag in self.h])
        return Solution(self.cells_found(), assigned, hours, hired)
