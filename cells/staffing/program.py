"""The paper's integer program in PuLP: put together from its two halves, solved, and read back."""

from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.cell_constraints import CellConstraints
from cells.staffing.operator_constraints import OperatorConstraints
from cells.staffing.variables import Expression, Variables, VariableTable, is_set, weighted_sum
from plant.solving.budget import Budget
from plant.solving.integer_programs import Solved, solve_program

# Up to this many pairs, one team's program is solved sooner than these heuristics take to start.
MOST_FOR_PLAIN_BRANCHING = 150
SLOW_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")

# A missing person weighs as a month's hours, and money least: it is the easiest to find.
MONTH_OF_HOURS = 160.0
SHORTFALL_WEIGHTS = {
    "hours": 1.0,
    "operators": MONTH_OF_HOURS,
    "hired": MONTH_OF_HOURS,
    "kept": MONTH_OF_HOURS,
    "budget": 1e-4,
}


class Program:
    """The program that decides cells and operators together (models 1 and 2).

    With each post's `cell` given it decides only operators (model 4), and with `staffed` off only
    cells (model 3). An `elastic` program seeks the least shortfall instead of the least cost.
    A `relaxed` one allows fractions, and is good only for its bound.
    """

    def __init__(
        self,
        problem: StaffProblem,
        cell: np.ndarray | None = None,
        staffed: bool = True,
        elastic: bool = False,
        relaxed: bool = False,
    ) -> None:
        self.problem = problem
        self.lp = pulp.LpProblem("staffing")
        variables = Variables(self.lp, relaxed=relaxed, elastic=elastic)
        self.cells = CellConstraints(problem, variables) if cell is None else cell
        self.operators = OperatorConstraints(problem, variables, self.cells) if staffed else None
        self.shortfalls = variables.shortfalls
        self.lp.setObjective(self._total_shortfall() if elastic else self._objective())

    def _objective(self) -> Expression:
        if not isinstance(self.cells, CellConstraints):
            return self.operators.cost if self.operators else Expression()
        if self.operators is None:
            return self.cells.term
        cost_weight, cell_weight = self.problem.settings.weights
        return cost_weight * self.operators.cost + cell_weight * self.cells.term

    def _total_shortfall(self) -> Expression:
        return weighted_sum(
            (shortfall, SHORTFALL_WEIGHTS[need]) for (need, _), shortfall in self.shortfalls.items()
        )

    def solve(
        self,
        budget: Budget,
        message: str,
        start: Solution | None = None,
        gap: float = 0.0,
        **options: Any,
    ) -> Solved:
        """`options` go to HiGHS."""
        start_values = None if start is None else self._start_values(start)
        options = self._highs_options() | options
        return solve_program(self.lp, budget, message, start_values, gap, **options)

    def _highs_options(self) -> dict[str, Any]:
        options: dict[str, Any] = {"random_seed": self.problem.settings.seed}
        cells_are_given = not isinstance(self.cells, CellConstraints)
        if cells_are_given and self.problem.pair_count <= MOST_FOR_PLAIN_BRANCHING:
            for heuristic in SLOW_HEURISTICS:
                options[f"mip_heuristic_run_{heuristic}"] = False
            options["mip_allow_restart"] = False
        return options

    def _start_values(self, start: Solution) -> dict[str, float]:
        values: dict[str, float] = {}
        if isinstance(self.cells, CellConstraints):
            start = replace(start, cell=self.cells.renumbered(start.cell))
            values |= self.cells.start_values(start.cell)
        if self.operators:
            values |= self.operators.start_values(start)
        return values

    def cells_found(self) -> np.ndarray:
        """Each post's cell."""
        return self.cells.cells_found() if isinstance(self.cells, CellConstraints) else self.cells

    def values(self, variables: VariableTable) -> np.ndarray:
        """The variables' values, as an array of people by posts."""
        table = np.zeros(self.problem.able.shape)
        for pair, variable in variables.items():
            table[pair] = variable.value() or 0
        return table

    def solution(self) -> Solution:
        assert self.operators is not None
        assigned = self.values(self.operators.assigned) > 0.5
        if self.problem.pays_full:
            hours = self.problem.posts.hours
        else:
            hours = np.maximum(self.values(self.operators.hours), 0)
        return Solution(
            cell=self.cells_found(),
            assigned=assigned,
            hours=np.where(assigned, hours, 0.0),
            hired=np.array([is_set(flag) for flag in self.operators.hired]),
        )
