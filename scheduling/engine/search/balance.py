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
from scheduling.engine.model.arrays import operations_of_plan, options_of
from scheduling.engine.model.bounds import least_durations
from scheduling.engine.search.state import SearchState

MOST_OPTIONS = 12_000
OPTIONS_PER_SECOND = 1000
REPEATABLE_NODES = 200


@dataclass(frozen=True)
class Balance:
    bound: int
    plans: np.ndarray
    choice: np.ndarray


def can_balance(state: SearchState) -> bool:
    options = len(state.problem.shop.options)
    has_choice = options > state.problem.count or len(state.estimates.plan_work) > len(
        state.problem.jobs
    )
    return has_choice and options <= min(MOST_OPTIONS, OPTIONS_PER_SECOND * state.budget.seconds)


def balanced(state: SearchState, budget: Budget, workload_weight: float) -> Balance | None:
    """`workload_weight` is what the mean load counts beside the greatest. The bound needs it 0."""
    problem = state.problem
    shop = state.problem.shop
    known = state.estimates
    unit = max(1.0, float(known.least.mean()) / 10)
    durations = least_durations(problem) / unit
    program = pulp.LpProblem("balance")
    makespan = program.add_variable(
        "makespan", state.makespan_bound / unit, None, "Integer" if unit == 1 else "Continuous"
    )
    follows = [
        program.add_variable(f"plan_{plan}", cat="Binary") for plan in range(len(known.plan_work))
    ]
    takes: dict[int, Any] = {}
    loads = defaultdict(list)
    margins = defaultdict(list)
    for job, (first, last) in enumerate(zip(shop.job_plans, shop.job_plans[1:], strict=False)):
        program += pulp.lpSum(follows[first:last]) == 1
        work = []
        for plan in range(first, last):
            for op in operations_of_plan(shop, plan):
                options = options_of(shop, op)
                takes |= {
                    option: program.add_variable(f"option_{option}", cat="Binary")
                    for option in options
                }
                program += pulp.lpSum(takes[option] for option in options) == follows[plan]
                for option in options:
                    work.append((takes[option], durations[option]))
                    loads[shop.options[option, k.RESOURCE]].append(work[-1])
                    margins[shop.options[option, k.RESOURCE]].append(op)
        program += pulp.LpAffineExpression(work) + shop.jobs[job, k.RELEASE] / unit <= makespan
    for resource, terms in loads.items():
        idle = min(
            known.heads[margins[resource]].min() + known.tails[margins[resource]].min(),
            state.makespan_bound,
        )
        program += pulp.LpAffineExpression(terms) + idle / unit <= makespan
    everything = pulp.LpAffineExpression(term for terms in loads.values() for term in terms)
    program += makespan + workload_weight / len(loads) * everything
    limits: dict[str, Any] = {"mip_max_nodes": REPEATABLE_NODES} if state.iteration_limit else {}
    solved = solve_program(program, budget, "", gap=1e-4 + workload_weight * 3e-3, **limits)
    if not solved.found:
        return None
    choice = shop.operations[: problem.count, k.FIRST_OPTION].copy()
    taken = np.array([option for option, variable in takes.items() if variable.value() > 0.5])
    choice[np.searchsorted(choice, taken, "right") - 1] = taken
    bound = 0 if workload_weight else math.ceil((solved.bound or 0) * unit * (1 - 1e-6))
    return Balance(bound, np.flatnonzero([variable.value() > 0.5 for variable in follows]), choice)
