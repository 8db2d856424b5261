"""What the stages of one run share: the best schedule, the bounds, and what is left of the budget."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np

from plant.errors import CheckFailed
from plant.solving.budget import LARGEST_SEED, Budget, core_count
from plant.text import amount
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.scores import TARDINESS_ROUNDING, is_better
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.bounds import estimates, lower_bounds
from scheduling.engine.model.problem import Problem, copied

MOST_THREADS = 8
REPEATABLE_THREADS = 2
# Once lateness is proved least, the makespan gets this long to break the tie.
TIE_BREAKING_SECONDS = 0.3
TIE_BREAKING_ITERATIONS = 20_000


class SearchState:
    """The best schedule so far, the bounds in ticks, and the share of the budget that is spent.

    With an iteration limit nothing may depend on the clock or the cores, so that a run repeats.
    `settled_tardiness` is that of the orders with no step left to plan, in minutes.
    """

    def __init__(self, problem: Problem, budget: Budget, settled_tardiness: float = 0) -> None:
        self.problem = problem
        self.budget = budget
        self.settled_tardiness = settled_tardiness
        self.estimates = estimates(problem)
        self.makespan_bound, self.tardiness_bound = lower_bounds(problem, self.estimates)
        self.iteration_limit = problem.settings.iterations
        self.iterations = 0
        self.threads = (
            REPEATABLE_THREADS if self.iteration_limit else min(core_count(), MOST_THREADS)
        )
        self.random = np.random.default_rng(problem.settings.seed)
        self.stages: list[dict[str, Any]] = []
        self.best: Sequence

    def seed(self) -> int:
        return int(self.random.integers(LARGEST_SEED))

    def in_parallel(self, work: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(work, *arguments))

    def offer(self, sequence: Sequence) -> None:
        is_first = not hasattr(self, "best")
        if is_first or is_better(sequence.score, self.best.score, self.problem.by_tardiness):
            self.best = copied(sequence)

    @property
    def spent(self) -> float:
        """The share of the budget that is gone."""
        if not self.budget.left:
            return 1.0
        if self.iteration_limit:
            return self.iterations / self.iteration_limit
        return 1 - self.budget.left / self.budget.seconds

    @property
    def is_punctual(self) -> bool:
        """True if tardiness is as low as it can be, or is not the aim."""
        if not self.problem.by_tardiness:
            return True
        return self.best.score[k.TARDINESS] <= self.tardiness_bound + TARDINESS_ROUNDING

    @property
    def is_shortest(self) -> bool:
        return self.best.score[k.MAKESPAN] <= self.makespan_bound

    @property
    def meets_bound(self) -> bool:
        """True if there is nothing more to gain. Only the check makes a proof of that."""
        if self.best.score[k.VIOLATION]:
            return False
        return self.is_punctual if self.problem.by_tardiness else self.is_shortest

    @cached_property
    def tie_breaking_until(self) -> float:
        """A share of the budget: a moment after the first time that it is asked for."""
        if self.iteration_limit:
            return self.spent + TIE_BREAKING_ITERATIONS / self.iteration_limit
        return self.spent + TIE_BREAKING_SECONDS / self.budget.seconds

    @property
    def is_over(self) -> bool:
        if self.spent >= 1:
            return True
        if not self.meets_bound:
            return False
        # A published schedule is not shaken up for the sake of the second aim alone.
        if self.is_shortest or self.problem.situation.is_replan:
            return True
        return self.spent >= self.tie_breaking_until

    @property
    def value(self) -> float:
        """The best schedule's objective, in minutes."""
        if self.problem.by_tardiness:
            return self.problem.minutes(self.best.score[k.TARDINESS]) + self.settled_tardiness
        return self.problem.minutes(self.best.score[k.MAKESPAN])

    @property
    def bound(self) -> float:
        """The bound on the objective, in minutes."""
        if self.problem.by_tardiness:
            return self.problem.minutes(self.tardiness_bound) + self.settled_tardiness
        return self.problem.minutes(self.makespan_bound)

    def report(self, stage: str) -> None:
        name = "lateness" if self.problem.by_tardiness else "makespan"
        figures = f"{name} {amount(self.value, 0)} min; the bound is {amount(self.bound, 0)}"
        self.budget.report(f"{stage}: {figures}", self.value, self.bound)

    def end_stage(self, stage: str) -> None:
        # The makespan's bound steers the search even where lateness is the aim.
        score = self.best.score
        if not score[k.VIOLATION] and score[k.MAKESPAN] < self.makespan_bound:
            raise CheckFailed(f"{stage}: the lower bound is above the schedule's own makespan.")
        self.report(stage)
        seconds = round(self.budget.elapsed, 2)
        self.stages.append({"stage": stage, "value": self.value, "seconds": seconds})
