"""A few cells as a problem of their own, with the rest of a plan held as it is."""

from dataclasses import dataclass, replace

import numpy as np

from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.settings import StaffSettings

# Added to what is left of a budget, so that rounding does not rule out the plan in hand.
BUDGET_ROUNDING = 1e-6


@dataclass(frozen=True)
class Subproblem:
    """Some cells, in rising order, with their posts and the people who may work there.

    All go by their numbers in the whole problem.
    """

    cells: np.ndarray
    posts: np.ndarray
    people: np.ndarray

    @property
    def pairs(self) -> tuple[np.ndarray, ...]:
        """The index into an array of people by posts."""
        return np.ix_(self.people, self.posts)

    def cut_problem(self, whole: StaffProblem, plan: Solution) -> StaffProblem:
        return StaffProblem(
            people=whole.people.take(self.people),
            posts=whole.posts.take(self.posts),
            able=whole.able[self.pairs],
            training=whole.training[self.pairs],
            wage=whole.wage[self.pairs],
            settings=self._limits_left(whole, plan),
            cell_names=tuple(
                whole.cell_names[cell] for cell in self.cells if cell != whole.shared_pool
            ),
        )

    def _limits_left(self, whole: StaffProblem, plan: Solution) -> StaffSettings:
        """The plant-wide limits, less what the rest of the plan takes up."""
        settings = whole.settings
        hired_elsewhere = int(plan.hired.sum() - plan.hired[self.people].sum())
        budget = settings.training_budget
        if budget is not None:
            spent = whole.training * plan.assigned
            spent_elsewhere = spent.sum() - spent[self.pairs].sum()
            budget = budget - spent_elsewhere + BUDGET_ROUNDING
        return replace(
            settings, min_hired=settings.min_hired - hired_elsewhere, training_budget=budget
        )

    def cut_cells(self, cell_of_post: np.ndarray) -> np.ndarray:
        """The cells of these posts, by their numbers in the subproblem."""
        return np.searchsorted(self.cells, cell_of_post[self.posts])

    def cut_solution(self, plan: Solution) -> Solution:
        return Solution(
            cell=self.cut_cells(plan.cell),
            assigned=plan.assigned[self.pairs],
            hours=plan.hours[self.pairs],
            hired=plan.hired[self.people],
        )

    def paste_staff(self, found: Solution, plan: Solution) -> None:
        """Write the subproblem's people and duties into the whole plan."""
        plan.assigned[self.pairs] = found.assigned
        plan.hours[self.pairs] = found.hours
        plan.hired[self.people] = found.hired
