"""The least time that each operation and order takes, and that must pass before and after it."""

from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Shop
from scheduling.engine.model.arrays import (
    awaited_by,
    components_of_job,
    operations_of_plan,
    options_of,
)
from scheduling.engine.model.lags import Lags
from scheduling.engine.model.problem import Problem


@dataclass(frozen=True)
class Estimates:
    """By operation: its least time, its earliest start, and the least time that follows its end.

    A length runs from an order's start until it is finished. It has the waits, and with part lots
    it can be less than the work. A job's tail is the time that its assemblies then need.
    """

    least: np.ndarray
    heads: np.ndarray
    tails: np.ndarray
    plan_work: np.ndarray
    plan_lengths: np.ndarray
    job_lengths: np.ndarray
    job_tails: np.ndarray
    lags: Lags


def least_by_operation(problem: Problem, by_option: np.ndarray) -> np.ndarray:
    return np.minimum.reduceat(by_option, problem.shop.operations[: problem.count, k.FIRST_OPTION])


def is_chain(shop: Shop, steps: range) -> bool:
    """True if a plan's steps can only be done in one order."""
    return all(op in awaited_by(shop, following) for op, following in pairwise(steps))


def _assemblies_in_order(shop: Shop) -> list[tuple[int, list[int]]]:
    """Each job that has components, with them, and after any that go into it."""
    components = {
        job: own for job in range(len(shop.jobs)) if (own := components_of_job(shop, job))
    }
    in_order = TopologicalSorter(components).static_order()
    return [(job, components[job]) for job in in_order if job in components]


def when_ready(shop: Shop, lengths: np.ndarray, least_ends: np.ndarray | None = None) -> np.ndarray:
    """By job, the earliest time at which it is released and its components are finished."""
    ready = shop.jobs[:, k.RELEASE].copy()
    for job, components in _assemblies_in_order(shop):
        ends = ready[components] + lengths[components]
        if least_ends is not None:
            ends = np.maximum(ends, least_ends[components])
        ready[job] = max(ready[job], ends.max())
    return ready


def _job_tails(shop: Shop, lengths: np.ndarray) -> np.ndarray:
    tails = np.zeros(len(shop.jobs), np.int64)
    for job, components in reversed(_assemblies_in_order(shop)):
        tails[components] = np.maximum(tails[components], lengths[job] + tails[job])
    return tails


def _part_lot_gaps(problem: Problem, lags: Lags, least: list[int]) -> dict[tuple[int, int], int]:
    """The least time from the end of a step with part lots to that of a step which awaits it."""
    shop = problem.shop
    gaps: dict[tuple[int, int], int] = {}
    if not lags.part_lots:
        return gaps

    def gap(option: int, later: int, is_next: bool) -> int:
        if option not in lags.part_lots:
            return least[later]
        if not is_next:
            # A step in between may pass the pieces on in smaller batches.
            return 0
        return min(lags.overlap(option, later, own)[1] for own in options_of(shop, later))

    for plan in range(len(shop.plan_operations) - 1):
        steps = operations_of_plan(shop, plan)
        in_fixed_order = is_chain(shop, steps)
        for later in steps:
            for op in awaited_by(shop, later):
                is_next = in_fixed_order and later == op + 1
                gaps[op, later] = min(
                    lags.waits[option] + gap(option, later, is_next)
                    for option in options_of(shop, op)
                )
    return gaps


def estimates(problem: Problem) -> Estimates:
    shop = problem.shop
    lags = Lags(problem)
    least = least_by_operation(problem, lags.durations).tolist()
    leads = least_by_operation(problem, lags.leads).tolist()
    waits = least_by_operation(problem, lags.waits).tolist()
    gaps = _part_lot_gaps(problem, lags, least)
    awaited = [awaited_by(shop, op) for op in range(problem.count)]
    heads = [0] * problem.count
    tails = waits.copy()
    for op, own in enumerate(awaited):
        for earlier in own:
            heads[op] = max(heads[op], heads[earlier] + leads[earlier])
    for op in reversed(range(problem.count)):
        for earlier in awaited[op]:
            gap = gaps.get((earlier, op), waits[earlier] + least[op])
            tails[earlier] = max(tails[earlier], gap + tails[op])

    first_operations = shop.plan_operations[:-1]
    plan_lengths = np.maximum(
        np.add.reduceat(leads, first_operations),
        np.maximum.reduceat(np.add(heads, least) + tails, first_operations),
    )
    job_lengths = np.minimum.reduceat(plan_lengths, shop.job_plans[:-1])
    job_tails = _job_tails(shop, job_lengths)
    job_of = shop.operations[: problem.count, k.JOB]
    return Estimates(
        least=np.array(least),
        heads=when_ready(shop, job_lengths)[job_of] + heads,
        tails=job_tails[job_of] + tails,
        plan_work=np.add.reduceat(least, first_operations),
        plan_lengths=plan_lengths,
        job_lengths=job_lengths,
        job_tails=job_tails,
        lags=lags,
    )
