"""Staff a few cells afresh, from their people and those with no work, again and again."""

from concurrent.futures import ThreadPoolExecutor
from threading import Lock

import numpy as np

from cells.staffing.arrays import Solution, StaffProblem
from cells.staffing.decomposition import Master
from cells.staffing.subproblem import Subproblem
from cells.staffing.teams import TINY, TeamPlanner
from plant.solving.budget import Budget, core_count

CELLS_AT_A_TIME = 4
MOST_THREADS = 4
# Failures in a row, for each cell, after which improving ends.
PATIENCE = 60
# A plan is better only if it gains a cent.
LEAST_GAIN = 0.01
# Spread over all cells as they are picked, so that those with no ties have a chance too.
BASE_PULL = 0.3
# In a redesign: how often a machine moves, how often it swaps though it need not, and among how
# many changes at most the least harmful is picked.
MOVE_CHANCE = 0.7
SWAP_CHANCE = 0.3
MOST_CHANGES_TRIED = 30


def improve(
    problem: StaffProblem, start: Solution, budget: Budget, target: float | None = None
) -> Solution:
    """With a `target` for the cost the cells stay as they are. Without one, machines move too."""
    search = _NeighbourhoodSearch(problem, start, budget, target)
    threads = min(core_count(), MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        running = [pool.submit(search.run, problem.settings.seed + n) for n in range(threads)]
    for thread in running:
        thread.result()
    return search.best


class _NeighbourhoodSearch:
    """The best plan so far, and the loop by which each thread tries to better it."""

    def __init__(
        self, problem: StaffProblem, start: Solution, budget: Budget, target: float | None
    ) -> None:
        self.problem = problem
        self.best = start
        self.budget = budget
        self.target = target
        self.moves_machines = target is None
        self.objective = problem.objective if self.moves_machines else problem.cost
        self.failures = 0
        self.lock = Lock()

    def run(self, seed: int) -> None:
        planner = TeamPlanner(seed)
        while self.budget.left and self.failures < PATIENCE * self.problem.cell_count:
            cost = self.problem.cost(self.best)
            if self.target is not None and cost <= self.target:
                return
            self.budget.report(f"Improving a few cells at a time: operators cost {cost:,.0f}")
            self.failures += 1
            self._restaff_some_cells(self.best, planner)

    def _restaff_some_cells(self, base: Solution, planner: TeamPlanner) -> None:
        problem = self.problem
        random = planner.random
        size = int(random.integers(2, CELLS_AT_A_TIME + 1))
        cells = _related_cells(problem, base, size, random)
        cell_of_post = base.cell
        if self.moves_machines and random.random() < MOVE_CHANCE:
            cell_of_post = _with_a_machine_moved(problem, base.cell, cells, random)

        posts = np.flatnonzero(np.isin(cell_of_post, cells))
        works_here = base.assigned[:, posts].any(axis=1)
        has_no_work = ~base.assigned.any(axis=1)
        part = Subproblem(cells, posts, people=np.flatnonzero(works_here | has_no_work))
        part_problem = part.cut_problem(problem, base)
        cost_before = part_problem.cost(part.cut_solution(base))
        cost_to_beat = cost_before - self._harm_in_money(base.cell, cell_of_post)

        master = Master(part_problem, part.cut_cells(cell_of_post))
        found = planner.plan(master, self.budget, cost_to_beat)
        if found is None:
            return
        with self.lock:
            if not self._is_untouched(part, base):
                return
            trial = self.best.copy()
            trial.cell[posts] = cell_of_post[posts]
            part.paste_staff(found, trial)
            if self.objective(trial) < self.objective(self.best) - LEAST_GAIN:
                self.best = trial
                self.failures = 0

    def _harm_in_money(self, cells_before: np.ndarray, cells_after: np.ndarray) -> float:
        """What the operators' cost must fall by to make up for this change of cells."""
        cost_weight, cell_weight = self.problem.settings.weights
        harm = self.problem.cell_term(cells_after) - self.problem.cell_term(cells_before)
        return cell_weight * harm / max(cost_weight, TINY)

    def _is_untouched(self, part: Subproblem, base: Solution) -> bool:
        """Another thread may have changed the plan since `base`. Has it left this part alone?"""
        best = self.best
        settings = self.problem.settings
        if settings.min_hired or settings.training_budget is not None:
            # With a plant-wide limit, a change anywhere bears on every part.
            return best is base
        return (
            np.array_equal(best.assigned[part.people], base.assigned[part.people])
            and np.array_equal(best.assigned[:, part.posts], base.assigned[:, part.posts])
            and np.array_equal(best.cell, base.cell)
        )


def _related_cells(
    problem: StaffProblem, plan: Solution, size: int, random: np.random.Generator
) -> np.ndarray:
    """A cell at random, and others that trade parts with it or whose people could work in it."""
    cells = np.unique(plan.cell)
    if len(cells) == 1:
        return cells
    first = int(random.integers(len(cells)))
    pull = np.zeros(len(cells))
    for ties in _ties_between(problem, plan, cells):
        ties_to_first = ties[first] + ties[:, first]
        ties_to_first[first] = 0
        pull += ties_to_first / (ties_to_first.sum() or 1)
    pull += BASE_PULL / len(cells)
    pull[first] = 0
    count = min(size, len(cells)) - 1
    others = random.choice(len(cells), size=count, replace=False, p=pull / pull.sum())
    return np.sort(cells[[first, *others]])


def _ties_between(problem: StaffProblem, plan: Solution, cells: np.ndarray) -> list[np.ndarray]:
    """Tables of cells by cells: the people of one who need no training in the other, and trips."""
    post_in_cell = np.equal.outer(plan.cell, cells)
    works_in_cell = plan.assigned @ post_in_cell
    ready_for_cell = (problem.able & (problem.training == 0)) @ post_in_cell
    ties = [works_in_cell.T.astype(float) @ ready_for_cell]
    if problem.trips is not None:
        ties.append(post_in_cell.T @ problem.trips @ post_in_cell)
    return ties


def _with_a_machine_moved(
    problem: StaffProblem, cell_of_post: np.ndarray, cells: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The posts' cells after a move or swap among `cells`: of a few at random, the least harmful."""
    movable = np.flatnonzero(np.isin(cell_of_post, cells) & ~problem.posts.shared)
    if len(movable) < 2:
        return cell_of_post
    candidates = []
    for _ in range(random.integers(2, MOST_CHANGES_TRIED)):
        one, other = random.choice(movable, size=2, replace=False)
        changed = cell_of_post.copy()
        changed[one] = cell_of_post[other]
        if not _keeps_cell_sizes(problem, changed) or random.random() < SWAP_CHANCE:
            changed[other] = cell_of_post[one]
        if cell_of_post[one] != cell_of_post[other]:
            candidates.append(changed)
    return min(candidates, key=problem.cell_term, default=cell_of_post)


def _keeps_cell_sizes(problem: StaffProblem, cell_of_post: np.ndarray) -> bool:
    sizes = np.bincount(cell_of_post, minlength=problem.cell_count)[: problem.cell_count]
    return bool(problem.min_cell_size <= sizes.min() and sizes.max() <= problem.max_cell_size)
