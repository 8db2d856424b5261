"""First schedules: by priority rules, or from the schedule that is being replaced."""

from itertools import pairwise

import numpy as np

from scheduling.engine.kernels import dispatch as rules
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.placing import decode
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.model.arrays import awaited_by, components_of_job, options_of
from scheduling.engine.model.bounds import Estimates
from scheduling.engine.model.problem import Problem, listed_operations
from scheduling.engine.search.state import SearchState

# Apparent tardiness cost looks ahead this many average operations.
LOOK_AHEAD = 3.0
# Each rule with its look-ahead.
RULES_FOR_MAKESPAN = [(rules.MOST_WORK, 0.0), (rules.SHORTEST_TIME, 0.0)]
RULES_FOR_LATENESS = [
    (rules.EARLIEST_DUE, 0.0),
    (rules.WEIGHTED_DUE, 0.0),
    (rules.LEAST_SLACK, 0.0),
    (rules.APPARENT_COST, 3.0),
    (rules.APPARENT_COST, 10.0),
    (rules.APPARENT_COST, 30.0),
    (rules.SHORTEST_TIME, 0.0),
]
# Moving orders back times the whole list for each, so orders times operations is limited.
MOST_WORK_TO_MOVE_BACK = 3e6


def shortest_plans(problem: Problem, known: Estimates) -> np.ndarray:
    bounds = problem.shop.job_plans
    return np.array(
        [first + known.plan_lengths[first:last].argmin() for first, last in pairwise(bounds)]
    )


def _with_assemblies_urgency(
    problem: Problem, known: Estimates, plans: np.ndarray
) -> tuple[Shop, np.ndarray]:
    """The shop in which a component is due when its assembly must start, and weighs as much.

    Also each job's work that lies beyond its own, in the assemblies that it goes into.
    """
    shop = problem.shop
    jobs = shop.jobs.copy()
    weight = shop.weight.copy()
    beyond = np.zeros(len(jobs), np.int64)
    numbers = {job.order.code: number for number, job in enumerate(problem.jobs)}
    for assembly in (numbers[code] for code in reversed(problem.components) if code in numbers):
        first, last = shop.plan_operations[plans[assembly] : plans[assembly] + 2]
        work = known.plan_lengths[plans[assembly]]
        pins = shop.operations[first:last, k.PINNED_START]
        must_start = pins[pins >= 0].min(initial=jobs[assembly, k.DUE] - work)
        for component in components_of_job(shop, assembly):
            jobs[component, k.DUE] = min(jobs[component, k.DUE], must_start)
            weight[component] = max(weight[component], weight[assembly])
            beyond[component] = max(beyond[component], beyond[assembly] + work)
    return shop._replace(jobs=jobs, weight=weight), beyond


def dispatched(
    problem: Problem,
    known: Estimates,
    rule: int,
    plans: np.ndarray | None = None,
    choice: np.ndarray | None = None,
    noise: np.ndarray | float = 1.0,
    look_ahead: float = LOOK_AHEAD,
) -> Sequence:
    """`noise` scales each operation's remaining work, to vary what a rule does."""
    if plans is None:
        plans = shortest_plans(problem, known)
    sequence = problem.sequence(problem.operations_of(plans), choice, timed=False)
    shop = problem.shop
    bounds = shop.plan_operations
    waits = np.minimum.reduceat(
        shop.options[:, k.WAIT], shop.operations[: problem.count, k.FIRST_OPTION]
    )
    after = np.append(np.cumsum((known.least + waits)[::-1])[::-1], 0)
    work_left = after[:-1] - np.repeat(after[bounds[1:]], np.diff(bounds))
    if len(shop.components):
        shop, beyond = _with_assemblies_urgency(problem, known, plans)
        if rule == rules.MOST_WORK:
            work_left += beyond[shop.operations[: problem.count, k.JOB]]
    patience = look_ahead * max(1.0, known.least.mean())
    offers = np.zeros((len(problem.jobs), rules.OFFER_COLUMNS), np.int64)
    rules.dispatch(shop, sequence, rule, (work_left * noise).astype(float), patience, offers)
    if shop is not problem.shop:
        decode(problem.shop, sequence, 0)
    return sequence


def by_rules(state: SearchState) -> None:
    tried = RULES_FOR_LATENESS if state.problem.by_tardiness else RULES_FOR_MAKESPAN
    for rule, look_ahead in tried:
        state.offer(dispatched(state.problem, state.estimates, rule, look_ahead=look_ahead))
        state.report("Priority rules")
        if state.is_over:
            return


def as_published(state: SearchState) -> Sequence:
    """The previous order and machines. Orders that are new go in where a rule would put them."""
    problem = state.problem
    shop = state.problem.shop
    previous = {(op.order, op.plan, op.step): op for op in problem.situation.previous}
    earlier = [
        previous.get((problem.jobs[j].order.code, s.options[0].plan, s.options[0].step))
        for j, s in problem.steps
    ]
    plans = shortest_plans(problem, state.estimates)
    choice = np.full(problem.count, -1)
    for op, old in enumerate(earlier):
        if old:
            plans[shop.operations[op, k.JOB]] = (
                np.searchsorted(shop.plan_operations, op, "right") - 1
            )
            for option in options_of(shop, op):
                if problem.resources[shop.options[option, k.RESOURCE]] == (old.machine, old.copy):
                    choice[op] = option
    fresh = dispatched(problem, state.estimates, rules.EARLIEST_DUE, plans, choice)
    keys = fresh.placed[: problem.count, k.START].astype(float)
    for op in np.sort(listed_operations(fresh)).tolist():
        if (old := earlier[op]) and shop.operations[op, k.PINNED_START] < 0:
            keys[op] = problem.ticks(old.start)
        keys[op] = keys[awaited_by(shop, op)].max(initial=keys[op])
    order = np.sort(listed_operations(fresh))
    return problem.sequence(order[np.argsort(keys[order], kind="stable")], choice)


def moved_back(state: SearchState, published: Sequence) -> None:
    """Put each order back as it was published, wherever that costs nothing."""
    problem = state.problem
    job_of = state.problem.shop.operations[:, k.JOB]
    aim = [k.VIOLATION, k.TARDINESS if problem.by_tardiness else k.MAKESPAN]
    if (published.score[aim] <= state.best.score[aim]).all():
        state.best = published
        return
    if len(problem.jobs) * problem.count >= MOST_WORK_TO_MOVE_BACK:
        return
    # Twice over, since one order's return can make room for another's.
    for job in np.tile(np.arange(len(problem.jobs)), 2):
        now = listed_operations(state.best)
        then = listed_operations(published)
        kept = now[job_of[now] != job]
        restored = then[job_of[then] == job]
        keys = np.append(state.best.placed[kept, k.START], published.placed[restored, k.START])
        choice = state.best.placed[: problem.count, k.OPTION].copy()
        choice[restored] = published.placed[restored, k.OPTION]
        trial = problem.sequence(np.append(kept, restored)[np.argsort(keys, kind="stable")], choice)
        if (trial.score[aim] <= state.best.score[aim]).all():
            state.best = trial
