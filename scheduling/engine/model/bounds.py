"""Lower bounds, in ticks, from single orders, sets of machines and sets of people.

They take the shortest setups and no transfers, so they hold whatever those come to.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.carlier import schrage
from scheduling.engine.kernels.placing import ends_alone
from scheduling.engine.model.arrays import options_of
from scheduling.engine.model.estimates import Estimates, estimates, least_by_operation, when_ready
from scheduling.engine.model.lags import least_durations
from scheduling.engine.model.manning import Manning
from scheduling.engine.model.problem import Problem

__all__ = ["Estimates", "estimates", "least_durations", "lower_bounds"]

# Each set of machines or people is held against all the others, so only the busiest are tried.
MOST_SETS = 400
# Closed time is followed through so many levels of assemblies, each with a pass over all the work.
MOST_LEVELS = 8


def _earliest_ends(problem: Problem, known: Estimates) -> np.ndarray:
    """When each order could be finished if it had the plant to itself."""
    shop = problem.shop
    ready = when_ready(shop, known.job_lengths)
    ends = ready + known.job_lengths
    if len(shop.spans) == 1:
        return ends
    for _level in range(MOST_LEVELS):
        plan_ends = np.maximum(
            np.repeat(ready, np.diff(shop.job_plans)) + known.plan_lengths,
            _plan_ends_in_open_time(problem, known, ready),
        )
        ends = np.minimum.reduceat(plan_ends, shop.job_plans[:-1])
        later = when_ready(shop, known.job_lengths, ends)
        if (later == ready).all():
            break
        ready = later
    return ends


def _plan_ends_in_open_time(problem: Problem, known: Estimates, ready: np.ndarray) -> np.ndarray:
    shop = problem.shop
    lags = known.lags
    # The next step has to wait only for the first batch.
    options = shop.options.copy()
    options[:, k.RUN] -= lags.durations + lags.waits - lags.leads
    jobs = shop.jobs.copy()
    jobs[:, k.RELEASE] = ready
    ends = np.zeros(problem.count, np.int64)
    ends_alone(shop._replace(jobs=jobs, options=options), ends)
    ends += known.tails - known.job_tails[shop.operations[: problem.count, k.JOB]]
    return np.maximum.reduceat(ends, shop.plan_operations[:-1])


def _even_share(work: int, copies: int) -> int:
    """The least that the busiest of so many copies gets: the mean, rounded up."""
    return (int(work) + copies - 1) // copies


def _busiest_sets(confined: dict[frozenset, list[int]]) -> Iterator[tuple[frozenset, list[int]]]:
    """Each set, with the operations that are confined to it or to a part of it."""
    busiest = sorted(confined, key=lambda group: -len(confined[group]) / len(group))
    for members in busiest[:MOST_SETS]:
        yield members, [op for group, own in confined.items() if group <= members for op in own]


def _machine_work(problem: Problem, known: Estimates) -> np.ndarray:
    """By operation, the least time on the plant's own machines: none if it can go outside."""
    is_own = problem.shop.options[:, k.RESOURCE] < len(problem.machine_copies)
    return least_by_operation(problem, known.lags.durations * is_own)


def _machine_set_bound(problem: Problem, known: Estimates) -> int:
    """The time that a set of machines needs for the steps that can go nowhere else."""
    confined: dict[frozenset[str], list[int]] = defaultdict(list)
    for op in np.flatnonzero(_machine_work(problem, known)).tolist():
        job, step = problem.steps[op]
        if len(problem.jobs[job].plans) == 1:
            confined[frozenset(row.machine for row in step.options)].append(op)
    copies_of = Counter(machine for machine, _ in problem.machine_copies)
    bound = 0
    for machines, ops in _busiest_sets(confined):
        heads = known.heads[ops]
        times = known.least[ops]
        tails = known.tails[ops]
        copies = sum(copies_of[machine] for machine in machines)
        if work := _even_share(times.sum(), copies):
            spans = [problem.work_through(machine, heads.min(), work) for machine in machines]
            bound = max(bound, min(end for _, end in spans) + tails.min())
        if copies == 1:
            with_preemption, _, _ = schrage(heads, times, tails, True)
            bound = max(bound, with_preemption)
    return int(bound)


def _least_in_all(problem: Problem, work: np.ndarray) -> float:
    """The sum of the operations' work, with each job on the plan that has least."""
    by_plan = np.add.reduceat(work, problem.shop.plan_operations[:-1])
    return np.minimum.reduceat(by_plan, problem.shop.job_plans[:-1]).sum()


def _whole_shop_bound(problem: Problem, known: Estimates) -> int:
    """All the work, on the shortest plans, spread evenly over all the machines."""
    work = int(_least_in_all(problem, _machine_work(problem, known)))
    copies = max(1, len(problem.machine_copies))
    return int(problem.shop.jobs[:, k.RELEASE].min()) + _even_share(work, copies)


def _people_bound(problem: Problem, known: Estimates, manning: Manning) -> int:
    """The time that a set of people needs for the steps that nobody else can do."""
    shop = problem.shop
    work = least_by_operation(problem, manning.work())
    resources = shop.options[:, k.RESOURCE].tolist()
    confined: dict[frozenset[int], list[int]] = defaultdict(list)
    for op in np.flatnonzero(work).tolist():
        if len(problem.jobs[shop.operations[op, k.JOB]].plans) == 1:
            able = [manning.qualified[resources[option]] for option in options_of(shop, op)]
            confined[frozenset().union(*able)].append(op)
    bound = manning.end_of(
        _least_in_all(problem, work), manning.everyone, int(known.heads.min()), 0
    )
    for people, ops in _busiest_sets(confined):
        head = int(known.heads[ops].min())
        tail = int(known.tails[ops].min())
        bound = manning.end_of(work[ops].sum(), people, head, least=bound - tail) + tail
    return bound


def lower_bounds(problem: Problem, known: Estimates) -> tuple[int, float]:
    """On the makespan, and on the weighted tardiness."""
    ends = _earliest_ends(problem, known)
    makespan = max(
        int(ends.max()), _machine_set_bound(problem, known), _whole_shop_bound(problem, known)
    )
    if problem.people:
        makespan = max(makespan, _people_bound(problem, known, Manning(problem, problem.people)))
    tardiness = problem.shop.weight @ np.maximum(0, ends - problem.shop.jobs[:, k.DUE])
    return makespan, float(tardiness)
