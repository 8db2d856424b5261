"""Lower bounds, in ticks, from single orders and sets of machines.

They take the shortest setups and no transfers, so they hold whatever those come to.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.carlier import schrage
from scheduling.engine.kernels.placing import ends_alone
from scheduling.engine.model.arrays import awaited_by, options_of
from scheduling.engine.model.problem import Problem

# Each set of machines is held against all the others, so only the busiest are tried.
MOST_SETS = 400


@dataclass(frozen=True)
class Estimates:
    """By operation: its least time, and the least work that must come before and after it."""

    least: np.ndarray
    heads: np.ndarray
    tails: np.ndarray
    plan_work: np.ndarray


def least_durations(problem: Problem) -> np.ndarray:
    """By option, with the shortest setup that it could have."""
    return problem.shop.options[:, k.RUN] + problem.shop.options[:, k.SHORT_SETUP]


def estimates(problem: Problem) -> Estimates:
    shop = problem.shop
    durations = least_durations(problem).tolist()
    operations = range(problem.count)
    least = [min(durations[option] for option in options_of(shop, op)) for op in operations]
    awaited = [awaited_by(shop, op) for op in operations]
    heads = shop.jobs[shop.operations[: problem.count, k.JOB], k.RELEASE].tolist()
    tails = [0] * problem.count
    for op, own in enumerate(awaited):
        for earlier in own:
            heads[op] = max(heads[op], heads[earlier] + least[earlier])
    for op in reversed(range(problem.count)):
        for earlier in awaited[op]:
            tails[earlier] = max(tails[earlier], least[op] + tails[op])
    plan_work = np.add.reduceat(least, shop.plan_operations[:-1])
    return Estimates(np.array(least), np.array(heads), np.array(tails), plan_work)


def _earliest_ends(problem: Problem, known: Estimates) -> np.ndarray:
    """When each order could end if it had the plant to itself."""
    shop = problem.shop
    first_operations = shop.plan_operations[:-1]
    releases = shop.jobs[shop.operations[first_operations, k.JOB], k.RELEASE]
    plan_ends = releases + known.plan_work
    if len(shop.spans) > 1:
        operation_ends = np.zeros(problem.count, np.int64)
        ends_alone(shop, operation_ends)
        plan_ends = np.maximum(plan_ends, np.maximum.reduceat(operation_ends, first_operations))
    return np.minimum.reduceat(plan_ends, shop.job_plans[:-1])


def _even_share(work: int, copies: int) -> int:
    """The least that the busiest of so many copies gets: the mean, rounded up."""
    return (int(work) + copies - 1) // copies


def _machine_set_bound(problem: Problem, known: Estimates) -> int:
    """The time that a set of machines needs for the steps that can go nowhere else."""
    confined: dict[frozenset[str], list[int]] = defaultdict(list)
    for op, (job, step) in enumerate(problem.steps):
        if len(problem.jobs[job].plans) == 1 and step.needs_machine:
            confined[frozenset(row.machine for row in step.options)].append(op)
    copies_of = Counter(machine for machine, _ in problem.machine_copies)
    busiest = sorted(confined, key=lambda group: -len(confined[group]) / len(group))
    bound = 0
    for machines in busiest[:MOST_SETS]:
        ops = [op for group, own in confined.items() if group <= machines for op in own]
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


def _whole_shop_bound(problem: Problem, known: Estimates) -> int:
    """All the work, on the shortest plans, spread evenly over all the machines."""
    shop = problem.shop
    work = np.minimum.reduceat(known.plan_work, shop.job_plans[:-1]).sum()
    copies = max(1, len(problem.machine_copies))
    return int(shop.jobs[:, k.RELEASE].min()) + _even_share(work, copies)


def lower_bounds(problem: Problem, known: Estimates) -> tuple[int, float]:
    """On the makespan, and on the weighted tardiness."""
    ends = _earliest_ends(problem, known)
    makespan = max(
        int(ends.max()), _machine_set_bound(problem, known), _whole_shop_bound(problem, known)
    )
    tardiness = problem.shop.weight @ np.maximum(0, ends - problem.shop.jobs[:, k.DUE])
    return makespan, float(tardiness)
