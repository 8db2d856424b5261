"""Model 4 by column generation, for plants on which the whole program stalls.

A column is one person's whole job: a cell, machines in it, and hours on each. The master program
mixes jobs to cover the posts. Its bound is far tighter than the plain relaxation's, because a job
pays for its training in full. `diving` then turns the mixture into teams.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from cells.staffing.annealer import Annealer
from cells.staffing.arrays import StaffProblem
from cells.staffing.kernels.pricing import Jobs, Market, best_jobs
from cells.staffing.problem import open_problem
from cells.staffing.settings import StaffSettings
from plant.data import Machine, Operator, PlantData, Skill
from plant.solving.budget import Budget
from plant.solving.warm_ups import compiles

# HiGHS's own tolerance. A job must gain clearly more, or HiGHS would be offered it for ever.
TOLERANCE = 1e-7
LEAST_GAIN = 10 * TOLERANCE
# HiGHS drops entries that are smaller than this.
SMALLEST_ENTRY = 1e-9
# A slack costs this many times the dearest duty, which no real job reaches.
SLACK_PRICE = 20
MOST_SLACK = 1e-6
DUAL_SIMPLEX = 1
PRIMAL_SIMPLEX = 4

# A person's place is the number of their cell, or one of these.
IDLE = -1
NOT_EMPLOYED = -2


@dataclass(frozen=True)
class Job:
    """All that one person does: their place, their posts, and their hours on each."""

    person: int
    place: int
    posts: tuple[int, ...] = ()
    hours: tuple[float, ...] = ()


class Master:
    """The linear program that mixes the jobs found so far.

    Its rows and costs are scaled to about 1: a post's hours are counted as shares of the whole,
    and money in `money_unit`s. After `generate`, `cost` is that of the best mixture.
    """

    def __init__(self, problem: StaffProblem, cell: np.ndarray) -> None:
        self.problem = problem
        self.cell = cell.astype(np.int64)
        self.hours_to_share = problem.hours_to_share
        people = problem.people
        contract_wage = people.contract_pay / np.maximum(people.regular_hours, 1)
        hourly_cost = problem.wage + np.maximum(contract_wage, people.overtime_wage)[:, None]
        duty_costs = hourly_cost * problem.posts.hours + problem.training
        self.money_unit = max(1.0, float(duty_costs.mean()))
        self.options = problem.able.copy()
        self.settled = np.zeros(len(problem.people), bool)
        self.jobs: list[Job] = []
        self.cost = np.inf
        self.column_values = np.zeros(0)

        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        # The rows' limits.
        self.least = np.zeros(0)
        self.most = np.zeros(0)
        self._add_all_rows()
        self._add_slacks(dearest_duty=duty_costs.max())
        self.slack_count = self.highs.getNumCol()
        self._add_jobs_without_posts()

    def _add_all_rows(self) -> None:
        problem = self.problem
        posts = problem.posts
        has_hours = self.hours_to_share > 0
        fewest_at_post = [
            max(posts.min_operators[post], problem.fewest_for_hours([post]))
            for post in range(len(posts))
        ]
        fewest_in_cell = [
            problem.fewest_for_hours(np.flatnonzero(self.cell == cell))
            for cell in range(len(problem.team_names))
        ]
        budget = problem.settings.training_budget
        most_training = np.inf if budget is None else budget / self.money_unit

        self.hours_rows = self._add_rows(has_hours, has_hours)
        self.operator_rows = self._add_rows(fewest_at_post, posts.max_operators)
        self.cell_rows = self._add_rows(fewest_in_cell, np.inf)
        self.person_rows = self._add_rows(np.ones(len(problem.people)), 1)
        self.hired_row = self._add_rows([problem.settings.min_hired], np.inf)[0]
        self.training_row = self._add_rows([-np.inf], most_training)[0]

    def _add_rows(self, least: Any, most: Any) -> range:
        """Add an empty row for each of `least`, and return their numbers."""
        first = self.highs.getNumRow()
        count = len(least)
        lower = np.array(least, float)
        upper = np.full(count, most, float)
        self.highs.addRows(count, lower, upper, 0, np.zeros(count, np.int32), [], [])
        self.least = np.append(self.least, lower)
        self.most = np.append(self.most, upper)
        return range(first, first + count)

    def _add_column(self, cost: float, entries: dict[int, float]) -> None:
        self.highs.addCol(cost, 0, np.inf, len(entries), list(entries), list(entries.values()))

    def _add_slacks(self, dearest_duty: float) -> None:
        """A slack on each row keeps the master feasible while it lacks the jobs that it needs."""
        people = self.problem.people
        dearest = dearest_duty + people.cost_if_hired.max() + people.firing.max()
        price = SLACK_PRICE * (1 + dearest / self.money_unit)
        for row in range(self.highs.getNumRow()):
            self._add_column(price, {row: 1})
            # At no price may a person do more than one job.
            if row not in self.person_rows:
                self._add_column(price, {row: -1})

    def _add_jobs_without_posts(self) -> None:
        people = self.problem.people
        for person in range(len(people)):
            if not people.kept[person]:
                self._add_job(Job(person, NOT_EMPLOYED))
            if not people.min_machines[person]:
                self._add_job(Job(person, IDLE))

    def _add_job(self, job: Job) -> None:
        problem = self.problem
        posts = list(job.posts)
        hired = job.place != NOT_EMPLOYED
        people = problem.people
        contract = people.cost_if_hired[job.person] if hired else people.firing[job.person]
        training = problem.training[job.person, posts].sum()
        salary = problem.wage[job.person, posts] @ np.array(job.hours)
        overtime = max(0.0, sum(job.hours) - people.regular_hours[job.person])
        salary += overtime * people.overtime_wage[job.person]

        entries = {
            self.person_rows[job.person]: 1.0,
            self.hired_row: float(hired),
            self.training_row: training / self.money_unit,
        }
        for post, hours in zip(posts, job.hours, strict=True):
            entries[self.operator_rows[post]] = 1.0
            entries[self.cell_rows[job.place]] = 1.0
            if self.hours_to_share[post]:
                entries[self.hours_rows[post]] = hours / self.hours_to_share[post]
        entries = {row: value for row, value in entries.items() if value > SMALLEST_ENTRY}
        self._add_column((contract + (training + salary)) / self.money_unit, entries)
        self.jobs.append(job)

    def _market(self, prices: np.ndarray) -> Market:
        """`prices` are the rows' dual values, in money."""
        problem = self.problem
        hourly_price = prices[self.hours_rows] / np.where(
            self.hours_to_share, self.hours_to_share, np.inf
        )
        # A budget that binds makes training dearer than its cost.
        training_markup = 1 - prices[self.training_row] / self.money_unit
        return Market(
            margin=np.ascontiguousarray(hourly_price - problem.wage),
            entry=np.ascontiguousarray(
                prices[self.operator_rows] - problem.training * training_markup
            ),
            options=self.options,
            cell_bonus=prices[self.cell_rows],
            cell=self.cell,
            post_hours=problem.posts.hours.astype(float),
            hours=problem.people.hours.astype(float),
            min_machines=problem.people.min_machines.astype(np.int64),
            max_machines=problem.people.max_machines.astype(float),
            pays_full=problem.pays_full,
            overtime_hours=problem.people.overtime_hours.astype(float),
            overtime_wage=problem.people.overtime_wage.astype(float),
        )

    def best_jobs(self, prices: np.ndarray, break_even: np.ndarray) -> Jobs:
        """Each person's most profitable job at these prices, if it makes more than `break_even`."""
        market = self._market(prices)
        best = Jobs(
            taken=np.zeros(self.options.shape, bool),
            hours=np.zeros(self.options.shape),
            profit=break_even.copy(),
            ceiling=break_even.copy(),
        )
        best_jobs(market, np.argsort(-market.margin, axis=1), best)
        return best

    def _add_better_jobs(self) -> tuple[int, float]:
        """Add the jobs that would lower the cost. Returns their number, and the most they could save."""
        prices = np.array(self.highs.getSolution().row_dual) * self.money_unit
        cost_if_hired = self.problem.people.cost_if_hired
        break_even = cost_if_hired - prices[self.person_rows] - prices[self.hired_row]
        best = self.best_jobs(prices, break_even)

        gaining = np.flatnonzero(best.profit - break_even > LEAST_GAIN * self.money_unit)
        for person in gaining.tolist():
            posts = np.flatnonzero(best.taken[person])
            job = Job(
                person=person,
                place=int(self.cell[posts[0]]),
                posts=tuple(posts.tolist()),
                hours=tuple(best.hours[person, posts].tolist()),
            )
            self._add_job(job)
        return len(gaining), float((best.ceiling - break_even).sum())

    def generate(self, budget: Budget, accuracy: float = TOLERANCE) -> float:
        """Solve the master over all jobs, and return a bound on the cost.

        It stops once the jobs that are left out could save less than `accuracy` of the cost.
        """
        bound = 0.0
        while True:
            self.highs.run()
            # The cost and prices of an unfinished program prove nothing.
            is_solved = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            self.cost = self.highs.getInfo().objective_function_value * self.money_unit
            self.column_values = np.array(self.highs.getSolution().col_value)
            added, most_saving = self._add_better_jobs()
            if is_solved:
                bound = max(bound, self.cost - most_saving)
            if not added or most_saving <= accuracy * self.cost or not budget.left:
                return bound
            # New columns leave the basis feasible, which suits the primal simplex.
            self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)

    def shares(self) -> dict[tuple[int, int], float]:
        """By person and place: how much of the person the best mixture puts there."""
        shares: dict[tuple[int, int], float] = defaultdict(float)
        job_values = self.column_values[self.slack_count :]
        for number in np.flatnonzero(job_values > TOLERANCE).tolist():
            job = self.jobs[number]
            shares[job.person, job.place] += job_values[number]
        return shares

    def needs_slack(self) -> bool:
        """Whether the best mixture breaks a limit."""
        return bool(self.column_values[: self.slack_count].max() > MOST_SLACK)

    def settle(self, person: int, place: int) -> None:
        """Bar the person's jobs in every other place, both those found and those to come."""
        self.settled[person] = True
        self.options[person] &= self.cell == place
        barred = [
            column
            for column, job in enumerate(self.jobs, start=self.slack_count)
            if job.person == person and job.place != place
        ]
        zeros = np.zeros(len(barred))
        self.highs.changeColsBounds(len(barred), np.array(barred, np.int32), zeros, zeros)
        # New limits leave the prices feasible, which suits the dual simplex.
        self.highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)


@compiles("the search for a staffing plan", group="staffing")
def warm_up() -> None:
    """Compile or load the kernels, so that a time limit goes to the search."""
    plant = PlantData(
        machines=(Machine("M", min_operators=1, shared=True),),
        operators=(Operator("O"),),
        skills=(Skill("O", "M"),),
    )
    problem = open_problem(plant, StaffSettings())
    cell = np.zeros(1, int)
    Master(problem, cell).generate(Budget(1))
    Annealer(problem, cell).cool(moves=0, seed=0, budget=Budget(0))
