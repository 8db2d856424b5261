"""Lower bounds, in ticks, from single orders and single machines."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.carlier import schrage
from scheduling.engine.model.problem import Problem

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
    shop, durations = problem.shop, least_durations(problem).tolist()
    ranges = shop.operations[: problem.count, k.FIRST_OPTION : k.LAST_OPTION + 1].tolist()
    least = [min(durations[first:last]) for first, last in ranges]
    awaited = [own.tolist() for own in np.split(shop.awaited, shop.awaited_start[1:-1])]
    heads, tails = (
        shop.jobs[shop.operations[: problem.count, k.JOB], k.RELEASE].tolist(),
        [0] * problem.count,
    )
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
    ends = shop.jobs[shop.operations[shop.plan_operations[:-1], k.JOB], k.RELEASE] + known.plan_work
    if len(shop.spans) > 1:
        alone = np.zeros(problem.count, np.int64)
        k.ends_alone(shop, alone)
        ends = np.maximum(ends, np.maximum.reduceat(alone, shop.plan_operations[:-1]))
    return np.minimum.reduceat(ends, shop.job_plans[:-1])


def _machine_bound(problem: Problem, known: Estimates) -> int:
    """From the steps that can go nowhere but to a set of machines: the time that the set needs for them."""
    shop, bound = problem.shop, 0
    confined: dict[frozenset[str], list[int]] = defaultdict(list)
    for op, (job, step) in enumerate(problem.steps):
        if len(problem.jobs[job].plans) == 1:
            confined[frozenset(row.machine for row in step.options)].append(op)
    copies_of = Counter(machine for machine, _ in problem.resources)
    for machines in sorted(confined, key=lambda group: -len(confined[group]) / len(group))[
        :MOST_SETS
    ]:
        ops = [op for group, own in confined.items() if group <= machines for op in own]
        heads, times, tails = known.heads[ops], known.least[ops], known.tails[ops]
        copies = sum(copies_of[machine] for machine in machines)
        if work := -(-int(times.sum()) // copies):
            ends = (problem.work_through(machine, heads.min(), work)[1] for machine in machines)
            bound = max(bound, min(ends) + tails.min())
        if copies == 1:
            bound = max(bound, schrage(heads, times, tails, True)[0])
    everything = np.minimum.reduceat(known.plan_work, shop.job_plans[:-1]).sum()
    return int(max(bound, shop.jobs[:, k.RELEASE].min() - (-everything // len(problem.resources))))


def lower_bounds(problem: Problem, known: Estimates) -> tuple[int, float]:
    """On the makespan, and on the weighted tardiness."""
    ends = _earliest_ends(problem, known)
    tardiness = problem.shop.weight @ np.maximum(0, ends - problem.shop.jobs[:, k.DUE])
    return max(int(ends.max()), _machine_bound(problem, known)), float(tardiness)
