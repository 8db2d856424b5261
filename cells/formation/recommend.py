"""Try the sensible numbers of cells and balances for fewest moves, and recommend one layout.

Each trial is an ordinary checked run, with the user's limits and rules and a cap on the shares.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import ceil, inf
from typing import Any

from cells.formation.check import ROUNDING_OF_SHARES
from cells.formation.problem import Problem
from cells.formation.recommend_rule import (
    LARGEST_SHARE,
    best_of,
    cell_count,
    is_lopsided_by_nature,
    reason_for,
    smallest_share,
    unbeaten,
)
from cells.formation.result import CellResult
from cells.formation.settings import CellSettings
from plant.data import PlantData
from plant.errors import InputError
from plant.solving.budget import LARGEST_SEED, Budget, Progress, ProgressCallback
from plant.text import counted

Solve = Callable[[PlantData, CellSettings, ProgressCallback], CellResult]

# Each stage has this share of the time that is left when it starts.
BEST_FIT_TIME = 0.1
COUNTS_TIME = 0.35
BALANCES_TIME = 0.55
POLISH_TIME = 0.6
# A trial shorter than this finds too little to be worth setting up.
SHORTEST_TRIAL_SECONDS = 0.02
# Caps on the largest share, in even shares. The first pass over the counts uses the usual one.
USUAL_CAP = 1.35
# The first of the others stands for the loosest, `LARGEST_SHARE`.
OTHER_CAPS = (inf, 1.8, 1.2, 1.05)
# The first pass takes every small count, and then counts that grow by this factor.
COUNT_GROWTH = 1.2
# More cells than would have this many machines each are not worth trying.
MACHINES_IN_A_SMALL_CELL = 4
# But a small plant is tried with up to this many cells, of two machines or more.
COUNTS_ALWAYS_TRIED = 4


@dataclass
class _Trials:
    """The layouts found so far, and the means of finding more."""

    problem: Problem
    solve: Solve
    found: list[CellResult] = field(default_factory=list)
    refusals: list[InputError] = field(default_factory=list)
    # Pairs of a number of cells and a cap.
    tried: set[tuple[int, float]] = field(default_factory=set)

    def run(self, message: str, budget: Budget, seconds: float, **changes: Any) -> None:
        def report(_: Progress) -> bool:
            budget.report(message)
            return budget.stopped

        settings = replace(
            self.problem.settings, seconds=max(seconds, SHORTEST_TRIAL_SECONDS), **changes
        )
        try:
            self.found.append(self.solve(self.problem.plant, settings, report))
        except InputError as refusal:
            # Not every count and balance can be had, and the others still can.
            self.refusals.append(refusal)

    def fewest_moves(
        self, cells: int, largest: float, smallest: float, budget: Budget, seconds: float
    ) -> None:
        given = self.problem.settings
        self.tried.add((cells, largest))
        self.run(
            f"Trying {counted(cells, 'cell')}, each with at most {largest:.0%} of the work",
            budget,
            seconds,
            objective="moves",
            cells=cells,
            max_share=largest,
            min_share=smallest if given.min_share is None else given.min_share,
            max_machines=self.problem.limits.max_machines,
            seed=(given.seed + len(self.found)) % LARGEST_SEED,
        )

    def cap(self, cells: int, even_shares: float) -> float:
        """Never below what the busiest machine needs, nor above what the user allows."""
        work = self.problem.work
        wanted = min(even_shares / cells, LARGEST_SHARE) if cells > 1 else 1.0
        # Room beside the busiest machine for others to join it.
        needed = float(work.max() / work.sum()) * min(OTHER_CAPS)
        return min(max(wanted, needed), self.problem.settings.max_share or 1.0)

    def sweep(self, points: list[tuple[int, float]], budget: Budget) -> None:
        """Share the time among pairs of a count and a cap in even shares, most wanted first."""
        capped = dict.fromkeys((cells, self.cap(cells, even)) for cells, even in points)
        untried = [point for point in capped if point not in self.tried]
        for done, (cells, largest) in enumerate(untried):
            if self.found and not budget.left:
                return
            seconds = budget.left / (len(untried) - done)
            self.fewest_moves(cells, largest, smallest_share(cells), budget, seconds)

    def polish(self, budget: Budget) -> None:
        """Search longer at the favourite's own count and shares. A new favourite gets its turn."""
        while budget.left > SHORTEST_TRIAL_SECONDS:
            favourite = self.favourite()
            cells = cell_count(favourite)
            largest = max(favourite.shares) + ROUNDING_OF_SHARES / 2
            self.fewest_moves(
                cells,
                min(largest, self.problem.settings.max_share or 1.0),
                min(smallest_share(cells), *favourite.shares),
                budget,
                budget.left * POLISH_TIME,
            )
            if self.favourite() is favourite:
                return

    def options(self) -> list[CellResult]:
        """A layout with an idle cell is shown only if there is no other, or the user allows it."""
        busy = [
            result
            for result in self.found
            if self.problem.settings.min_share is not None
            or min(result.shares) >= smallest_share(cell_count(result)) - ROUNDING_OF_SHARES
        ]
        return unbeaten(busy or self.found)

    def favourite(self) -> CellResult:
        return best_of(self.options())


def sensible_counts(problem: Problem) -> range:
    """From two cells up to small ones, as far as the limits allow."""
    limits = problem.limits
    machines = len(problem.machines)
    fewest = min(max(2, limits.min_cells), limits.max_cells)
    most = max(
        machines // MACHINES_IN_A_SMALL_CELL,
        min(COUNTS_ALWAYS_TRIED, machines // 2),
        limits.min_cells + 1,
    )
    return range(fewest, min(most, limits.max_cells) + 1)


def _spread_over(counts: range) -> list[int]:
    spread = []
    count = counts.start
    while count in counts:
        spread.append(count)
        count = ceil(count * COUNT_GROWTH)
    return spread


def _loosen(trials: _Trials, best_fit: CellResult, budget: Budget) -> None:
    """Where one clean cell is most of the plant, the usual caps would all cut through it."""
    cells = cell_count(best_fit)
    halfway_to_all = (max(best_fit.shares) + 1) / 2
    largest = min(halfway_to_all, trials.problem.settings.max_share or 1.0)
    smallest = min(smallest_share(cells), *best_fit.shares)
    trials.fewest_moves(cells, largest, smallest, budget, budget.left * BEST_FIT_TIME)


def _explore(trials: _Trials, budget: Budget) -> None:
    """Many counts at one balance, and then every balance at the counts around the favourite."""
    if trials.found and is_lopsided_by_nature(trials.found[0]) and not budget.stopped:
        _loosen(trials, trials.found[0], budget)
    counts = sensible_counts(trials.problem)
    trials.sweep([(cells, USUAL_CAP) for cells in _spread_over(counts)], budget.share(COUNTS_TIME))
    if not trials.found:
        return
    centre = cell_count(trials.favourite())
    near = [cells for cells in (centre, centre - 1, centre + 1) if cells in counts]
    balances = [(cells, even) for even in (USUAL_CAP, *OTHER_CAPS) for cells in near]
    trials.sweep(balances, budget.share(BALANCES_TIME))
    trials.polish(budget)


def recommend(problem: Problem, budget: Budget, solve: Solve) -> CellResult:
    """The recommended layout, with the options beside it. Raises `InputError` if there is none.

    The best fit comes first: it needs no count or balance, so any plant has one to fall back on.
    """
    trials = _Trials(problem, solve)
    has_moves = problem.trips.any()
    trials.run(
        "Looking for the plant's natural cells",
        budget,
        budget.left * BEST_FIT_TIME,
        objective="efficacy",
        practical=True,
    )
    if has_moves or not trials.found:
        _explore(trials, budget)
    if not trials.found:
        raise trials.refusals[0]
    options = trials.options()
    chosen = best_of(options)
    reason = reason_for(chosen, options)
    if not has_moves:
        reason = (
            "No pieces move between machines, so Cellwright recommends the cells that fit best."
        )
    return replace(
        chosen, status=budget.status(), bound=None, options=tuple(options), recommendation=reason
    )
