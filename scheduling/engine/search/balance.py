"""Choose plans and machines so that no machine is overloaded, leaving the sequence aside.

Where load decides the makespan, this gives both a tight bound and the right machines to start from.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from plant.solving.budget import Budget
from plant.solving.integer_programs import solve_program
from scheduling.engine.kernels import shop as k
from scheduling.engine.model.arrays import operations_of_plan, options_of, plans_of_job
from scheduling.engine.model.bounds import least_durations
from scheduling.engine.model.estimates import when_ready
from scheduling.engine.search.state import SearchState

# A larger program would not be solved in its share of the time.
MOST_OPTIONS = 12_000
OPTIONS_PER_SECOND = 1000
# A run that must repeat is limited by nodes, not by the clock.
REPEATABLE_NODES = 200
# Long times are scaled down until a mean operation has this many units, to suit the solver.
UNITS_PER_OPERATION = 10
# The bound needs a tight gap. A weighted run gives only a start, so it may stop sooner.
TIGHT_GAP = 1e-4
GAP_PER_WEIGHT = 3e-3
# The solver's rounding error must not lift the bound by a tick.
BOUND_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Balance:
    """A bound on the makespan in ticks, each job's plan, and each operation's option."""

    bound: int
    plans: np.ndarray
    choice: np.ndarray


def can_balance(state: SearchState) -> bool:
    """True if there is something to choose, and time to choose it."""
    options = len(state.problem.shop.options)
    has_other_machines = options > state.problem.count
    has_other_plans = len(state.estimates.plan_work) > len(state.problem.jobs)
    is_small = options <= min(MOST_OPTIONS, OPTIONS_PER_SECOND * state.budget.seconds)
    return (has_other_machines or has_other_plans) and is_small


def _is_chosen(binary: Any) -> bool:
    """The solver's values are only nearly 0 or 1."""
    return binary.value() > 0.5


class _LoadModel:
    """An integer program in which the work of each job and of each machine fits the makespan."""

    def __init__(self, state: SearchState, workload_weight: float) -> None:
        self.state = state
        self.shop = state.problem.shop
        self.unit = max(1.0, float(state.estimates.least.mean()) / UNITS_PER_OPERATION)
        self.durations = least_durations(state.problem) / self.unit
        self.leads = state.estimates.lags.leads / self.unit
        self.ready = when_ready(self.shop, state.estimates.job_lengths)
        self.program = pulp.LpProblem("balance")
        self.makespan = self.program.add_variable(
            "makespan",
            lowBound=state.makespan_bound / self.unit,
            cat="Integer" if self.unit == 1 else "Continuous",
        )
        self.follows = [
            self.program.add_variable(f"plan_{plan}", cat="Binary")
            for plan in range(len(state.estimates.plan_work))
        ]
        self.takes: dict[int, Any] = {}
        self.load_terms: dict[int, list[tuple[Any, float]]] = defaultdict(list)
        self.operations_on: dict[int, list[int]] = defaultdict(list)
        for job in range(len(self.shop.jobs)):
            self._add_job(job)
        for resource in self.load_terms:
            self._limit_load(resource)
        total_load = pulp.LpAffineExpression(
            term for terms in self.load_terms.values() for term in terms
        )
        self.program += self.makespan + workload_weight / len(self.load_terms) * total_load

    def _add_job(self, job: int) -> None:
        plans = plans_of_job(self.shop, job)
        self.program += pulp.lpSum(self.follows[plan] for plan in plans) == 1
        work = []
        for plan in plans:
            for op in operations_of_plan(self.shop, plan):
                work.extend(self._add_operation(op, plan))
        around = (self.ready[job] + self.state.estimates.job_tails[job]) / self.unit
        self.program += pulp.LpAffineExpression(work) + around <= self.makespan

    def _add_operation(self, op: int, plan: int) -> list[tuple[Any, float]]:
        """Returns each option's variable with the time for which it holds the lot."""
        terms = []
        for option in options_of(self.shop, op):
            self.takes[option] = self.program.add_variable(f"option_{option}", cat="Binary")
            term = (self.takes[option], self.durations[option])
            resource = self.shop.options[option, k.RESOURCE]
            self.load_terms[resource].append(term)
            self.operations_on[resource].append(op)
            terms.append((self.takes[option], self.leads[option]))
        self.program += pulp.lpSum(taken for taken, _ in terms) == self.follows[plan]
        return terms

    def _limit_load(self, resource: int) -> None:
        """A machine stands idle for at least its shortest head and its shortest tail."""
        estimates = self.state.estimates
        operations = self.operations_on[resource]
        idle = estimates.heads[operations].min() + estimates.tails[operations].min()
        # A machine that is left unused must not raise the makespan.
        idle = min(idle, self.state.makespan_bound)
        load = pulp.LpAffineExpression(self.load_terms[resource])
        self.program += load + idle / self.unit <= self.makespan

    def chosen_plans(self) -> np.ndarray:
        return np.flatnonzero([_is_chosen(follows) for follows in self.follows])

    def chosen_options(self) -> np.ndarray:
        """By operation. Those of plans that are not followed get their first option."""
        first_options = self.shop.operations[: self.state.problem.count, k.FIRST_OPTION]
        taken = np.array([option for option, takes in self.takes.items() if _is_chosen(takes)])
        operations = np.searchsorted(first_options, taken, side="right") - 1
        choice = first_options.copy()
        choice[operations] = taken
        return choice


def balanced(state: SearchState, budget: Budget, workload_weight: float) -> Balance | None:
    """`workload_weight` is what the mean load counts beside the greatest. The bound needs it 0."""
    model = _LoadModel(state, workload_weight)
    limits: dict[str, Any] = {"mip_max_nodes": REPEATABLE_NODES} if state.iteration_limit else {}
    gap = TIGHT_GAP + workload_weight * GAP_PER_WEIGHT
    solved = solve_program(model.program, budget, "", gap=gap, **limits)
    if not solved.found:
        return None
    bound = 0
    if workload_weight == 0:
        bound = math.ceil((solved.bound or 0) * model.unit * (1 - BOUND_TOLERANCE))
    return Balance(bound=bound, plans=model.chosen_plans(), choice=model.chosen_options())
