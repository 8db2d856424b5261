"""What the stages of one run share: the best schedule, the bounds, and what is left of the budget."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from plant.solving.budget import LARGEST_SEED, Budget, core_count
from plant.text import amount
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.bounds import estimates, lower_bounds
from scheduling.engine.model.problem import Problem, copied

MOST_LANES = 8


class Race:
    """With an iteration limit nothing may depend on the clock or the cores, so that a run repeats."""

    def __init__(self, problem: Problem, budget: Budget, settled_tardiness: float) -> None:
        self.problem, self.budget, self.settled = problem, budget, settled_tardiness
        self.known = estimates(problem)
        self.makespan_bound, self.tardiness_bound = lower_bounds(problem, self.known)
        self.limit, self.iterations = problem.settings.iterations, 0
        self.lanes = 2 if self.limit else min(core_count(), MOST_LANES)
        self.random = np.random.default_rng(problem.settings.seed)
        self.stages: list[dict[str, Any]] = []
        self.best: Sequence

    def seed(self) -> int:
        return int(self.random.integers(LARGEST_SEED))

    def in_parallel(self, work: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
        with ThreadPoolExecutor(self.lanes) as pool:
            return list(pool.map(work, *arguments))

    def offer(self, sequence: Sequence) -> None:
        if not hasattr(self, "best") or k.is_better.py_func(
            sequence.score, self.best.score, self.problem.by_tardiness
        ):
            self.best = copied(sequence)

    @property
    def spent(self) -> float:
        """The share of the budget that is gone."""
        if not self.budget.left:
            return 1.0
        return (
            self.iterations / self.limit
            if self.limit
            else 1 - self.budget.left / self.budget.seconds
        )

    @property
    def is_punctual(self) -> bool:
        """True if tardiness is as low as it can be, or is not the aim."""
        return (
            not self.problem.by_tardiness
            or self.best.score[k.TARDINESS] <= self.tardiness_bound + 1e-6
        )

    @property
    def is_proved(self) -> bool:
        shortest = self.problem.by_tardiness or self.best.score[k.MAKESPAN] <= self.makespan_bound
        return not self.best.score[k.VIOLATION] and self.is_punctual and bool(shortest)

    @property
    def is_over(self) -> bool:
        # A published schedule is not shaken up for the sake of the second aim alone.
        done = (
            self.best.score[k.MAKESPAN] <= self.makespan_bound or self.problem.situation.is_replan
        )
        return self.spent >= 1 or (self.is_proved and done)

    def figures(self) -> tuple[float, float]:
        """The objective and its bound, in minutes."""
        minutes = self.problem.minutes
        if self.problem.by_tardiness:
            return minutes(self.best.score[k.TARDINESS]) + self.settled, minutes(
                self.tardiness_bound
            ) + self.settled
        return minutes(self.best.score[k.MAKESPAN]), minutes(self.makespan_bound)

    def report(self, stage: str) -> None:
        value, bound = self.figures()
        name = "lateness" if self.problem.by_tardiness else "makespan"
        self.budget.report(
            f"{stage}: {name} {amount(value, 0)} min; the bound is {amount(bound, 0)}", value, bound
        )

    def end_stage(self, stage: str) -> None:
        self.report(stage)
        self.stages.append(
            {"stage": stage, "value": self.figures()[0], "seconds": round(self.budget.elapsed, 2)}
        )
