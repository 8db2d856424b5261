"""Solve a PuLP integer program with HiGHS, from a start, within a budget that can stop it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from plant.solving.budget import Budget


@dataclass(frozen=True)
class Solved:
    """If `found`, the program's variables hold the best answer. `bound` is on its objective."""

    found: bool
    proved: bool
    infeasible: bool
    bound: float | None


class _Highs(pulp.HiGHS):
    def __init__(
        self, budget: Budget, message: str, start: Mapping[str, float], **options: Any
    ) -> None:
        super().__init__(msg=False, **options)
        self.budget, self.message, self.start = budget, message, start

    def callSolver(self, lp: pulp.LpProblem) -> None:
        highs = lp.solverModel
        if given := [v for v in lp.variables() if v.name in self.start]:
            columns = np.array([variable.index for variable in given], np.int32)
            highs.setSolution(
                len(given), columns, np.array([self.start[v.name] for v in given], float)
            )
        # Set here, so that the time that building took is not spent twice.
        highs.setOptionValue("time_limit", max(self.budget.left, 0.01))
        highs.cbMipInterrupt += self._look
        highs.run()

    def _look(self, event: Any) -> None:
        if self.message:
            self.budget.report(self.message)
        event.interrupt(not self.budget.left)


def solve_program(
    program: pulp.LpProblem,
    budget: Budget,
    message: str,
    start: Mapping[str, float] | None = None,
    gap: float = 0.0,
    **options: Any,
) -> Solved:
    """`start` gives values by variable name; HiGHS completes it. `options` go to HiGHS."""
    if message:
        budget.report(message)
    program.solve(_Highs(budget, message, start or {}, gapRel=gap, **options))
    status, info = program.solverModel.getModelStatus(), program.solverModel.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    optimal = status == highspy.HighsModelStatus.kOptimal
    lowest = info.mip_dual_bound if program.isMIP() else info.objective_function_value
    # PuLP hands HiGHS a minimum, without the constant.
    bound = program.sense * lowest + program.objective.constant
    closed = abs(info.objective_function_value - lowest) <= 1e-6 * max(1.0, abs(lowest) * 1e-3)
    known = math.isfinite(bound) and (optimal or program.isMIP())
    infeasible = program.status == pulp.LpStatusInfeasible
    return Solved(found, optimal and closed, infeasible, bound if known else None)
