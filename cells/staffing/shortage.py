"""What is missing in the plan that comes closest to covering the work."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cells.staffing.arrays import StaffProblem
from cells.staffing.cover import LEAST_SHORTAGE
from cells.staffing.program import Program
from plant.solving.budget import Budget


@dataclass(frozen=True)
class Closest:
    """A solved elastic program. `covers` is None if the time ran out before that was settled."""

    program: Program
    covers: bool | None
    is_closest: bool

    def short(self) -> list[dict[str, Any]]:
        """The machines that lack hours or operators, the worst first."""
        problem = self.program.problem
        cell = self.program.cells_found()
        rows = []
        for post, machine in enumerate(problem.posts.code.tolist()):
            hours = self._missing("hours", post)
            operators = round(self._missing("operators", post))
            if hours >= LEAST_SHORTAGE or operators:
                rows.append(
                    {
                        "machine": machine,
                        "cell": problem.team_names[cell[post]],
                        "hours": round(hours, 2),
                        "operators": operators,
                    }
                )
        return sorted(rows, key=lambda row: -row["hours"])

    def _missing(self, need: str, post: int) -> float:
        shortfall = self.program.shortfalls.get((need, post))
        return 0.0 if shortfall is None else shortfall.value() or 0.0


def closest_plan(
    problem: StaffProblem, cell: np.ndarray, budget: Budget, message: str
) -> Closest | None:
    if not budget.left:
        return None
    program = Program(problem, cell, elastic=True)
    # Only the machines may go short, so that nobody is let go to make the rest fit.
    for (need, _), shortfall in program.shortfalls.items():
        if need not in ("hours", "operators"):
            shortfall.upBound = 0
    solved = program.solve(budget, message)
    if not solved.found:
        return None
    if (program.lp.objective.value() or 0) < LEAST_SHORTAGE:
        return Closest(program, covers=True, is_closest=True)
    is_proved_short = (solved.bound or 0) >= LEAST_SHORTAGE
    return Closest(program, covers=False if is_proved_short else None, is_closest=solved.proved)
