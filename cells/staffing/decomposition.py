"""Model 4 by column generation, for plants on which the whole program stalls.

A column is one person's whole job: a cell, machines in it, and hours on each. The master program
mixes jobs to cover the posts. Its bound is far tighter than the plain relaxation's, because a job
pays for its training in full. Settling one person's cell after another then gives the teams.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

import highspy
import numpy as np

from cells.staffing.kernels.pricing import Jobs, Market, best_jobs
from cells.staffing.problem import StaffProblem, fewest_for_hours, open_problem
from cells.staffing.settings import StaffSettings
from plant.data import Machine, Operator, PlantData, Skill
from plant.solving.budget import Budget

TOLERANCE = 1e-7
# Pricing while settling people stops when the jobs left out could save less than this share.
ROUGHLY = 1e-4
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
# Where a person is, if not in a cell.
IDLE, NOT_EMPLOYED = -1, -2


@dataclass(frozen=True)
class Job:
    person: int
    hired: bool
    posts: tuple[int, ...] = ()
    hours: tuple[float, ...] = ()


class Master:
    """Rows: each post's hours and places, each cell's people, each person, those hired, and training."""

    def __init__(self, problem: StaffProblem, cell: np.ndarray) -> None:
        self.problem, self.cell = problem, cell.astype(np.int64)
        people, posts, settings = problem.people, problem.posts, problem.settings
        self.timed = posts.hours * (not problem.pays_full)
        self.unit = max(1.0, float((problem.wage * posts.hours + problem.training).mean()))
        places = [max(posts.fewest[i], fewest_for_hours(problem, [i])) for i in range(len(cell))]
        heads = [
            fewest_for_hours(problem, np.flatnonzero(cell == c))
            for c in range(problem.cell_count + 1)
        ]
        budget = (
            np.inf if settings.training_budget is None else settings.training_budget / self.unit
        )
        lower = [
            self.timed > 0,
            places,
            heads,
            np.ones(len(people.code)),
            [settings.min_hired],
            [-np.inf],
        ]
        upper = [self.timed > 0, posts.most, [np.inf] * len(heads), lower[3], [np.inf], [budget]]
        self.first = np.cumsum([0, *map(len, lower)]).tolist()
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        least, most = (np.concatenate(side).astype(float) for side in (lower, upper))
        self.highs.addRows(
            self.first[-1], least, most, 0, np.zeros(self.first[-1], np.int32), [], []
        )
        dearest = (
            (problem.wage * posts.hours + problem.training).max()
            + people.hiring.max()
            + people.firing.max()
        )
        # A slack on each row keeps the master feasible, at a price that no real job reaches.
        for row in range(self.first[-1]):
            for sign in (1, -1) if not self.first[3] <= row < self.first[4] else (1,):
                self.highs.addCol(20 * (1 + dearest / self.unit), 0, np.inf, 1, [row], [sign])
        self.slack_count = self.highs.getNumCol()
        self.jobs: list[Job] = []
        self.options, self.settled = problem.able.copy(), np.zeros(len(people.code), bool)
        for person in range(len(people.code)):
            for hired in [False] * (not people.kept[person]) + [True] * (not people.fewest[person]):
                self._add(Job(person, hired))

    def _add(self, job: Job) -> None:
        problem, first, posts = self.problem, self.first, list(job.posts)
        training = problem.training[job.person, posts].sum()
        cost = (problem.people.hiring if job.hired else problem.people.firing)[job.person]
        cost += training + problem.wage[job.person, posts] @ np.array(job.hours)
        entries = {
            first[3] + job.person: 1.0,
            first[4]: float(job.hired),
            first[5]: training / self.unit,
        }
        for post, hours in zip(posts, job.hours, strict=True):
            entries |= {first[1] + post: 1.0, first[2] + int(self.cell[post]): 1.0}
            entries[post] = hours / self.timed[post] if self.timed[post] else 0.0
        entries = {row: value for row, value in entries.items() if value > 1e-9}
        self.highs.addCol(
            cost / self.unit, 0, np.inf, len(entries), list(entries), list(entries.values())
        )
        self.jobs.append(job)

    def _price(self) -> tuple[int, float]:
        """Add the jobs that would lower the cost. Returns their number, and the most they could save."""
        problem, people = self.problem, self.problem.people
        duals = np.array(self.highs.getSolution().row_dual) * self.unit
        hours, places, heads, own, hired, budget = np.split(duals, self.first[1:-1])
        market = Market(
            margin=hours / np.where(self.timed, self.timed, np.inf) - problem.wage,
            entry=places - problem.training * (1 - budget / self.unit),
            cell_bonus=heads,
            options=self.options,
            cell=self.cell,
            post_hours=problem.posts.hours.astype(float),
            hours=people.hours.astype(float),
            fewest=people.fewest.astype(np.int64),
            most=people.most.astype(float),
            whole_hours=problem.pays_full,
        )
        needed = people.hiring - own - hired
        jobs = Jobs(
            np.zeros_like(self.options), np.zeros(self.options.shape), needed.copy(), needed.copy()
        )
        best_jobs(market, np.argsort(-market.margin, axis=1), jobs)
        improving = np.flatnonzero(jobs.profit - needed > 10 * TOLERANCE * self.unit)
        for person in improving.tolist():
            posts = np.flatnonzero(jobs.taken[person])
            self._add(
                Job(person, True, tuple(posts.tolist()), tuple(jobs.hours[person, posts].tolist()))
            )
        return len(improving), float((jobs.ceiling - needed).sum())

    def generate(self, budget: Budget, accuracy: float = TOLERANCE) -> float:
        """Solve the master over all jobs, and return a bound on the cost."""
        bound = 0.0
        while True:
            self.highs.run()
            cost = self.cost = self.highs.getInfo().objective_function_value * self.unit
            self.values = np.array(self.highs.getSolution().col_value)
            added, saving = self._price()
            bound = max(bound, cost - saving)
            if not added or saving <= accuracy * cost or not budget.left:
                return bound
            # New columns leave the basis feasible, which suits the primal simplex.
            self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)

    def _place(self, job: Job) -> int:
        return int(self.cell[job.posts[0]]) if job.posts else IDLE if job.hired else NOT_EMPLOYED

    def _settle(self, person: int, place: int) -> None:
        self.settled[person] = True
        self.options[person] &= self.cell == place
        numbered = enumerate(self.jobs, self.slack_count)
        barred = [n for n, job in numbered if job.person == person and self._place(job) != place]
        self.highs.changeColsBounds(
            len(barred), np.array(barred, np.int32), *np.zeros((2, len(barred)))
        )
        self.highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)

    def dive(
        self, random: np.random.Generator, budget: Budget, beat: float = np.inf
    ) -> np.ndarray | None:
        """Each person's cell, settled in turn, the surest first. None if it cannot get below `beat`."""
        while True:
            shares: dict[tuple[int, int], float] = defaultdict(float)
            values = self.values[self.slack_count :]
            for n in np.flatnonzero(values > TOLERANCE).tolist():
                shares[self.jobs[n].person, self._place(self.jobs[n])] += values[n]
            mixed = [
                c for c, share in shares.items() if share < 1 - 1e-6 and not self.settled[c[0]]
            ]
            if not mixed:
                break
            # People with no work are settled late: they are the reserve.
            self._settle(
                *max(mixed, key=lambda c: shares[c] + 0.2 * random.random() - 0.2 * (c[1] < 0))
            )
            if self.generate(budget, ROUGHLY) >= beat or not budget.left:
                return None
        places = np.full(len(self.settled), NOT_EMPLOYED)
        for person, place in sorted(shares, key=shares.__getitem__):
            places[person] = place
        return None if self.values[: self.slack_count].max() > 1e-6 else places


@cache
def warm_up() -> None:
    """Compile or load the kernel, so that a time limit goes to the search."""
    plant = PlantData(
        machines=(Machine("M", min_operators=1, shared=True),),
        operators=(Operator("O"),),
        skills=(Skill("O", "M"),),
    )
    Master(open_problem(plant, StaffSettings()), np.zeros(1)).generate(Budget(1))
