"""Staff a few cells afresh, from their people and those with no work, again and again."""

from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import Any

import numpy as np

from cells.staffing.decomposition import Master
from cells.staffing.problem import Solution, StaffProblem
from cells.staffing.teams import Teams, lay_over, part_of
from plant.solving.budget import Budget, core_count

CELLS_AT_A_TIME = 4
# Failures in a row, for each cell, after which improving ends.
PATIENCE = 60


def _neighbourhood(
    problem: StaffProblem, best: Solution, size: int, random: np.random.Generator
) -> np.ndarray:
    """A cell at random, and others that trade parts with it or whose people could work in it."""
    cells = np.unique(best.cell)
    members = np.equal.outer(best.cell, cells)
    qualified = problem.able & (problem.training == 0)
    ties = [(best.assigned @ members).T.astype(float) @ (qualified @ members)]
    ties += [] if problem.trips is None else [members.T @ problem.trips @ members]
    first = int(random.integers(len(cells)))
    pull = sum(
        (tie + tie.T)[first] / (np.delete((tie + tie.T)[first], first).sum() or 1) for tie in ties
    )
    pull = (pull + 0.3 / len(cells)) * (np.arange(len(cells)) != first)
    others: Any = (
        random.choice(len(cells), min(size, len(cells)) - 1, False, pull / pull.sum())
        if len(cells) > 1
        else []
    )
    return np.sort(cells[[first, *others]])


def _shifted(
    problem: StaffProblem, cell: np.ndarray, cells: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """`cell` after a move or swap of machines among `cells`: of a few at random, the least harmful."""
    movable, candidates = np.flatnonzero(np.isin(cell, cells) & ~problem.posts.shared), [cell]
    for _ in range(random.integers(2, 30) if len(movable) > 1 else 0):
        (one, other), shifted = random.choice(movable, 2, False), cell.copy()
        shifted[one] = cell[other]
        sizes = np.bincount(shifted, minlength=problem.cell_count)[: problem.cell_count]
        if (
            sizes.min() < problem.sizes[0]
            or sizes.max() > problem.sizes[1]
            or random.random() < 0.3
        ):
            shifted[other] = cell[one]
        candidates += [shifted] * int(cell[one] != cell[other])
    return min(candidates[1:] or candidates, key=problem.cell_term)


class _Improver:
    def __init__(
        self, problem: StaffProblem, start: Solution, budget: Budget, target: float | None
    ) -> None:
        self.problem, self.best, self.budget, self.target = problem, start, budget, target
        self.worth = problem.objective if target is None else problem.cost
        self.failures, self.lock = 0, Lock()

    def work(self, seed: int) -> None:
        problem, teams = self.problem, Teams(seed)
        while self.budget.left and self.failures < PATIENCE * problem.cell_count:
            if (cost := problem.cost(self.best)) <= (self.target or -1):
                return
            self.budget.report(f"Improving a few cells at a time: operators cost {cost:,.0f}")
            self.failures += 1
            self._try(self.best, teams)

    def _try(self, base: Solution, teams: Teams) -> None:
        problem, random = self.problem, teams.random
        cells = _neighbourhood(problem, base, int(random.integers(2, CELLS_AT_A_TIME + 1)), random)
        moving = self.target is None and random.random() < 0.7
        cell = _shifted(problem, base.cell, cells, random) if moving else base.cell
        posts = np.flatnonzero(np.isin(cell, cells))
        people = np.flatnonzero(base.assigned[:, posts].any(axis=1) | ~base.assigned.any(axis=1))
        part, before = part_of(problem, base, cells, posts, people)
        on_cost, on_cells = problem.settings.weights
        harm = (
            on_cells * (problem.cell_term(cell) - problem.cell_term(base.cell)) / max(on_cost, 1e-9)
        )
        master = Master(part, np.searchsorted(cells[cells < problem.cell_count], cell[posts]))
        if not (found := teams.plan(master, self.budget, part.cost(before) - harm)):
            return
        with self.lock:
            trial = Solution(*(array.copy() for array in vars(self.best).values()))
            trial.cell[posts] = cell[posts]
            lay_over(trial, found, posts, people)
            if (
                self._still_applies(base, posts, people)
                and self.worth(trial) < self.worth(self.best) - 0.01
            ):
                self.best, self.failures = trial, 0

    def _still_applies(self, base: Solution, posts: np.ndarray, people: np.ndarray) -> bool:
        """Another core may have changed the plan meanwhile; that matters only if it touched this part."""
        best, settings = self.best, self.problem.settings
        if settings.min_hired or settings.training_budget is not None:
            return best is base
        same_people = (best.assigned[people] == base.assigned[people]).all()
        same_posts = (best.assigned[:, posts] == base.assigned[:, posts]).all()
        return bool(same_people and same_posts and (best.cell == base.cell).all())


def improve(
    problem: StaffProblem, start: Solution, budget: Budget, target: float | None = None
) -> Solution:
    """With a `target` for the cost the cells stay as they are. Without one, machines move too."""
    improver, cores = _Improver(problem, start, budget, target), min(core_count(), 4)
    with ThreadPoolExecutor(cores) as pool:
        list(pool.map(improver.work, range(problem.settings.seed, problem.settings.seed + cores)))
    return improver.best
