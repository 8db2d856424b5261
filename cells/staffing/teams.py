"""From the decomposition to a whole plan, one team at a time."""

from dataclasses import replace

import numpy as np

from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.decomposition import NOT_EMPLOYED, Master
from cells.staffing.diving import DIVING_ACCURACY, dive
from cells.staffing.program import Program
from cells.staffing.subproblem import Subproblem
from plant.solving.budget import Budget

SECONDS_FOR_A_TEAM = 0.5
GAP_FOR_A_TEAM = 0.0005
# Whole people cost more than the master's mixtures. A plan is tried if it would gain with only
# this share of the usual markup.
HOPED_SHARE_OF_MARKUP = 0.6
# Keeps a divisor from being zero.
TINY = 1e-9


class TeamPlanner:
    """Makes whole plans: the decomposition picks teams, and the program shares out their machines."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.solved_teams: dict[tuple[object, ...], Solution | None] = {}
        # What the plans so far have cost, and what the master expected of them.
        self.real_cost = TINY
        self.expected_cost = TINY

    def plan(self, master: Master, budget: Budget, cost_to_beat: float = np.inf) -> Solution | None:
        markup = max(0, self.real_cost / self.expected_cost - 1)
        worth_trying_below = cost_to_beat / (1 + HOPED_SHARE_OF_MARKUP * markup)
        if master.generate(budget, DIVING_ACCURACY) >= worth_trying_below:
            return None
        places = dive(master, self.random, budget, worth_trying_below)
        if places is None:
            return None
        plan = self.plan_for_places(master.problem, master.cell, places, budget)
        if plan:
            self.real_cost += master.problem.cost(plan)
            self.expected_cost += master.cost
        return plan

    def plan_for_places(
        self, problem: StaffProblem, cell: np.ndarray, places: np.ndarray, budget: Budget
    ) -> Solution | None:
        """The plan with each post in its `cell` and each person in their place, if there is one."""
        plan = Solution(
            cell=cell,
            assigned=np.zeros_like(problem.able),
            hours=np.zeros(problem.able.shape),
            hired=places != NOT_EMPLOYED,
        )
        for cells in _independent_groups(problem, cell):
            team = Subproblem(
                cells=cells,
                posts=np.flatnonzero(np.isin(cell, cells)),
                people=np.flatnonzero(np.isin(places, cells)),
            )
            team_problem = team.cut_problem(problem, plan)
            in_own_cell = np.equal.outer(places[team.people], cell[team.posts])
            team_problem = replace(team_problem, able=team_problem.able & in_own_cell)
            turn = at_most(budget, SECONDS_FOR_A_TEAM * len(cells))
            found = self._share_out_machines(team_problem, team.cut_cells(cell), turn)
            if found is None:
                return None
            team.paste_staff(found, plan)
        return plan

    def _share_out_machines(
        self, team: StaffProblem, cell: np.ndarray, budget: Budget
    ) -> Solution | None:
        # Improving comes upon the same team again and again.
        arrays = (team.people.code, team.posts.code, team.posts.hours, team.able)
        key = (
            *(array.tobytes() for array in arrays),
            max(0, team.settings.min_hired),
            team.settings.training_budget,
        )
        if key not in self.solved_teams:
            program = Program(team, cell)
            solved = program.solve(budget, "", gap=GAP_FOR_A_TEAM)
            self.solved_teams[key] = program.solution() if solved.found else None
        return self.solved_teams[key]


def at_most(budget: Budget, seconds: float, share: float = 1) -> Budget:
    """A stage of no more than these seconds, nor more than this share of the time left."""
    return budget.share(min(share, seconds / max(budget.left, TINY)))


def _independent_groups(problem: StaffProblem, cell: np.ndarray) -> list[np.ndarray]:
    """Each cell by itself, unless a training budget ties them all together."""
    cells = np.unique(cell)
    if problem.settings.training_budget is not None:
        return [cells]
    return [np.array([each]) for each in cells]
