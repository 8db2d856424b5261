"""Solve a PuLP integer program with HiGHS, from a start, within a budget that can stop it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from plant.solving.budget import Budget

_Status = highspy.HighsModelStatus
# After these, the answer so far and the bound hold. After any other but optimal, nothing does.
_ENDED_EARLY = {
    _Status.kTimeLimit,
    _Status.kIterationLimit,
    _Status.kSolutionLimit,  # The node limit, too.
    _Status.kMemoryLimit,
    _Status.kObjectiveBound,
    _Status.kObjectiveTarget,
    _Status.kInterrupt,
    _Status.kHighsInterrupt,  # type: ignore[attr-defined]
}
_INFEASIBLE = {_Status.kInfeasible, _Status.kUnboundedOrInfeasible}
_SHORTEST_SECONDS = 0.01
# A gap counts as closed below the larger of these.
_ABSOLUTE_GAP = 1e-6
_RELATIVE_GAP = 1e-9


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
        self.budget = budget
        self.message = message
        self.start = start

    def callSolver(self, lp: pulp.LpProblem) -> None:
        highs = lp.solverModel
        given = [variable for variable in lp.variables() if variable.name in self.start]
        if given:
            columns = np.array([variable.index for variable in given], np.int32)
            values = np.array([self.start[variable.name] for variable in given], float)
            highs.setSolution(len(given), columns, values)
        # Set here, so that the time that building took is not spent twice.
        highs.setOptionValue("time_limit", max(self.budget.left, _SHORTEST_SECONDS))
        highs.cbMipInterrupt += self._look
        highs.run()

    def findSolutionValues(self, lp: pulp.LpProblem) -> tuple[int, int]:
        """Give the variables their values, and return the status in PuLP's terms."""
        status = lp.solverModel.getModelStatus()
        if status in _INFEASIBLE:
            return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
        if status == _Status.kUnbounded:
            return pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
        if not _has_answer(lp.solverModel):
            return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
        # PuLP sets the values, and then looks the status up in a table that lacks several.
        with suppress(KeyError):
            super().findSolutionValues(lp)
        if status == _Status.kOptimal:
            return pulp.LpStatusOptimal, pulp.LpSolutionOptimal
        return pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible

    def _look(self, event: Any) -> None:
        if self.message:
            self.budget.report(self.message)
        event.interrupt(not self.budget.left)


def _has_answer(highs: highspy.Highs) -> bool:
    status = highs.getModelStatus()
    if status != _Status.kOptimal and status not in _ENDED_EARLY:
        return False
    return highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible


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
    status = program.solverModel.getModelStatus()
    info = program.solverModel.getInfo()
    optimal = status == _Status.kOptimal

    lowest = info.mip_dual_bound if program.isMIP() else info.objective_function_value
    # PuLP hands HiGHS a minimum, without the constant.
    bound = program.sense * lowest + program.objective.constant
    bound_holds = optimal or (program.isMIP() and status in _ENDED_EARLY)
    gap_left = abs(info.objective_function_value - lowest)
    return Solved(
        found=_has_answer(program.solverModel),
        proved=optimal and gap_left <= max(_ABSOLUTE_GAP, _RELATIVE_GAP * abs(lowest)),
        infeasible=status in _INFEASIBLE,
        bound=bound if bound_holds and math.isfinite(bound) else None,
    )
