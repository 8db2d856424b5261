"""From the decomposition to a whole plan, one team at a time."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from cells.staffing.decomposition import NOT_EMPLOYED, ROUGHLY, Master
from cells.staffing.problem import Solution, StaffProblem, fewest_for_hours
from cells.staffing.program import Program
from plant.solving.budget import Budget

SECONDS_FOR_A_TEAM, GAP = 0.5, 0.0005
# A team is tried if it would gain with only this share of the usual cost of whole people.
HOPE = 0.6


class Teams:
    """The decomposition picks the teams, and the program then shares out each team's machines."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.solved: dict[tuple[bytes, ...], Solution | None] = {}
        # What whole people have cost so far, against what the master expected of them.
        self.real = self.expected = 1e-9

    def plan(self, master: Master, budget: Budget, beat: float = np.inf) -> Solution | None:
        worth_trying = beat / (1 + HOPE * max(0, self.real / self.expected - 1))
        if master.generate(budget, ROUGHLY) >= worth_trying:
            return None
        if (places := master.dive(self.random, budget, worth_trying)) is None:
            return None
        if plan := self.for_places(master.problem, master.cell, places, budget):
            self.real += master.problem.cost(plan)
            self.expected += master.cost
        return plan

    def for_places(
        self, problem: StaffProblem, cell: np.ndarray, places: np.ndarray, budget: Budget
    ) -> Solution | None:
        """`places` has each person's cell."""
        plan = Solution(
            cell, np.zeros_like(problem.able), np.zeros(problem.able.shape), places != NOT_EMPLOYED
        )
        # A training budget ties the teams together.
        capped = problem.settings.training_budget is not None
        for cells in [np.unique(cell)] if capped else np.unique(cell)[:, None]:
            posts, people = (
                np.flatnonzero(np.isin(cell, cells)),
                np.flatnonzero(np.isin(places, cells)),
            )
            part, start = part_of(problem, plan, cells, posts, people)
            part = replace(part, able=part.able & np.equal.outer(places[people], cell[posts]))
            turn = budget.share(min(1, SECONDS_FOR_A_TEAM * len(cells) / max(budget.left, 1e-9)))
            if (found := self._share_out(part, start.cell, turn)) is None:
                return None
            lay_over(plan, found, posts, people)
        return plan

    def _share_out(self, team: StaffProblem, cell: np.ndarray, budget: Budget) -> Solution | None:
        limits = np.array([max(0, team.settings.min_hired), team.settings.training_budget or 0])
        key = tuple(
            a.tobytes()
            for a in (team.people.code, team.posts.code, team.posts.hours, team.able, limits)
        )
        if key not in self.solved:
            program = Program(team, cell)
            self.solved[key] = (
                program.solution() if program.solve(budget, "", gap=GAP).found else None
            )
        return self.solved[key]


def rough_places(problem: StaffProblem, cell: np.ndarray) -> np.ndarray:
    """Everyone in a cell, in proportion to the cells' work, and each where they cost least."""
    cells, count = np.unique(cell), len(problem.people.code)
    posts = [np.flatnonzero(cell == each) for each in cells]
    work = np.array([problem.posts.hours[own].sum() + 1e-9 for own in posts])
    fewest = [max(fewest_for_hours(problem, own), problem.posts.fewest[own].max()) for own in posts]
    seats = np.array(fewest, int)
    while seats.sum() < count:
        seats[np.argmax(work / np.maximum(seats, 0.5))] += 1
    barred = 10 * (1 + (problem.wage * work.sum() / count + problem.training).max())
    costs = np.zeros((count, len(cells)))
    for n, own in enumerate(posts):
        each = problem.wage[:, own] * work.sum() / count + problem.training[:, own]
        # Most people end up on a machine or two.
        costs[:, n] = np.sort(np.where(problem.able[:, own], each, barred))[:, :2].mean(axis=1)
    seat_cells = np.repeat(np.arange(len(cells)), seats)
    return cells[seat_cells[linear_sum_assignment(costs[:, seat_cells])[1]]]


def lay_over(plan: Solution, part: Solution, posts: np.ndarray, people: np.ndarray) -> None:
    plan.assigned[np.ix_(people, posts)], plan.hours[np.ix_(people, posts)] = (
        part.assigned,
        part.hours,
    )
    plan.hired[people] = part.hired


def part_of(
    problem: StaffProblem, best: Solution, cells: np.ndarray, posts: np.ndarray, people: np.ndarray
) -> tuple[StaffProblem, Solution]:
    """The problem of these cells, with everything outside them settled as in `best`."""
    pairs, settings = np.ix_(people, posts), problem.settings
    own = cells[cells < problem.cell_count]
    spent = (problem.training * best.assigned).sum() - (problem.training * best.assigned)[
        pairs
    ].sum()
    rest = replace(
        settings,
        min_hired=settings.min_hired - int(best.hired.sum() - best.hired[people].sum()),
        training_budget=None
        if settings.training_budget is None
        else settings.training_budget - spent + 1e-6,
    )
    part = StaffProblem(
        *(problem.people.take(people), problem.posts.take(posts)),
        *(problem.able[pairs], problem.training[pairs], problem.wage[pairs]),
        settings=rest,
        cell_names=tuple(problem.cell_names[cell] for cell in own),
    )
    start = Solution(
        np.searchsorted(own, best.cell[posts]),
        best.assigned[pairs],
        best.hours[pairs],
        best.hired[people],
    )
    return part, start
