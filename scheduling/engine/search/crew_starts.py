"""First schedules with people: by priority rules, or from the schedule that is being replaced."""

from collections.abc import Iterator

import numpy as np

from scheduling.engine.kernels import crew_dispatch as d
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_roster import Roster
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.arrays import components_of_job
from scheduling.engine.model.problem import Problem
from scheduling.engine.search import starts
from scheduling.engine.search.state import SearchState

# Apparent tardiness cost looks ahead so many average operations.
LOOK_AHEADS = (3.0, 10.0, 30.0)
# Stands in for a weight of 0, by which a rule would divide.
LEAST_WEIGHT = 1e-9
# Work that leads up to a pinned step has a deadline that may not be missed, and so goes first.
BEFORE_A_PIN = -1e30


def to_the_end(problem: Problem, amounts: np.ndarray) -> np.ndarray:
    """By operation: the sum of its own amount and those of the steps after it."""
    bounds = problem.shop.plan_operations
    after = np.append(np.cumsum(amounts[::-1], dtype=float)[::-1], 0)
    return after[:-1] - np.repeat(after[bounds[1:]], np.diff(bounds))


def time_left(state: SearchState) -> np.ndarray:
    """By operation: the work and the waits from its start to the end of its job."""
    shop = state.problem.shop
    first_options = shop.operations[: state.problem.count, k.FIRST_OPTION]
    waits = np.minimum.reduceat(shop.options[:, k.WAIT], first_options)
    return to_the_end(state.problem, state.estimates.least + waits)


def job_aims(state: SearchState, left: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By job: its due date and weight, and the work that follows it. Components take on their assemblies'."""
    problem = state.problem
    shop = problem.shop
    due = shop.jobs[:, k.DUE].astype(float)
    weight = shop.weight + LEAST_WEIGHT
    following = np.zeros(len(due))
    work = left[shop.plan_operations[starts.shortest_plans(problem, state.estimates)]]
    numbers = {job.order.code: number for number, job in enumerate(problem.jobs)}
    # Assemblies are listed after their components.
    for job in [numbers[code] for code in reversed(problem.components) if code in numbers]:
        for component in components_of_job(shop, job):
            due[component] = min(due[component], due[job] - work[job])
            weight[component] = max(weight[component], weight[job])
            following[component] = max(following[component], following[job] + work[job])
    return due, weight, following


def rules_for(state: SearchState) -> Iterator[np.ndarray]:
    """Tables for `dispatch_crewed`, the likeliest first."""
    shop = state.problem.shop
    job = shop.operations[: state.problem.count, k.JOB]
    left = time_left(state)
    own = state.estimates.least.astype(float)
    due, weight, following = (aim[job] for aim in job_aims(state, left))
    none = np.zeros(len(job))
    if not state.problem.by_tardiness:
        yield np.column_stack([-left - following, none, none])
        yield np.column_stack([own - left - following, none, none])
        yield np.column_stack([own, none, none])
        return
    # The weighted modified due date, the earliest due date, and the least slack.
    yield np.column_stack([left / weight, due - left, 1 / weight])
    yield np.column_stack([due, none, none])
    yield np.column_stack([due - left, none, none])
    for look_ahead in LOOK_AHEADS:
        slope = np.full(len(job), 1 / (look_ahead * max(1.0, own.mean())))
        for work in (own, left):
            yield np.column_stack([np.log((work + 1) / weight), due - left, slope])


def dispatched(problem: Problem, plans: np.ndarray, rule: np.ndarray) -> Sequence:
    crews = problem.crews
    assert crews
    shop = problem.shop
    sequence = problem.sequence(problem.operations_of(plans), timed=False)
    rule = rule.copy()
    for op in np.flatnonzero(shop.operations[:, k.PINNED_START] >= 0):
        first = shop.plan_operations[np.searchsorted(shop.plan_operations, op, "right") - 1]
        rule[first : op + 1, d.BASE] = BEFORE_A_PIN
    fixed = crews.fixed.copy()

    def fill(roster: Roster) -> bool:
        return d.dispatch_crewed(shop, sequence, roster, fixed, rule)

    crews.booked(crews.wishes, fixed, fill)
    return sequence


def by_rules(state: SearchState) -> None:
    plans = starts.shortest_plans(state.problem, state.estimates)
    for rule in rules_for(state):
        state.offer(dispatched(state.problem, plans, rule))
        state.report("Priority rules")
        if state.is_over:
            return
