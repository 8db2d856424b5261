"""What a largest share rules out even though work can move, before any search."""

from collections import Counter
from collections.abc import Callable
from math import inf
from typing import Any

from cells.formation.flexible import may_split
from cells.formation.like_machines import like_machines
from cells.formation.problem import Problem
from cells.formation.share_limits import SHARE_ROUNDING, percent
from plant.data import Part, Plan, RoutingStep
from plant.errors import InputError
from plant.text import listed

Measure = Callable[[RoutingStep, Part], float]
# As for `Problem.work`, the first that is not 0 throughout.
MEASURES: tuple[Measure, ...] = (RoutingStep.hours, lambda _, part: part.demand, lambda *_: 1.0)


def _plans(problem: Problem, part: Part) -> list[Plan]:
    if problem.settings.usual_routes:
        return [[[row] for row in problem.plant.usual_routes[part.code]]]
    return list(problem.plant.plans[part.code].values()) or [[]]


def _pools(problem: Problem) -> dict[str, frozenset[str]]:
    """For each machine, those that its steps stay among: its type, or its rule's group."""
    like = like_machines(problem)
    pools = {code: frozenset([code, *others]) for code, others in like.items()}
    for group in problem.rules.groups:
        unlike = frozenset(code for code in group if code not in like)
        pools.update(dict.fromkeys(unlike, unlike))
    return pools


def _bounds_on_work(problem: Problem, measure: Measure) -> tuple[Counter, float]:
    """The least work that each pool can be left with, and the most that all can have."""
    pools = _pools(problem)
    least: Counter = Counter()
    most = 0.0
    for part in problem.parts:
        unavoidable = None
        heaviest = 0.0
        for plan in _plans(problem, part):
            # Its counts are hours, which mypy takes to be whole numbers.
            by_pool: Any = Counter()
            total = 0.0
            for step in plan:
                work = [measure(row, part) * (row.machine in pools) for row in step]
                total += max(work)
                pool, *others = {pools.get(row.machine) for row in step}
                if pool and not others:
                    by_pool[pool] += min(work)
            unavoidable = by_pool if unavoidable is None else unavoidable & by_pool
            heaviest = max(heaviest, total)
        least.update(unavoidable)
        most += heaviest
    return least, most


def _busiest_station(problem: Problem, pool: frozenset[str], work: float, timed: bool) -> float:
    """The least work on the pool's busiest station, with the work as even as the hours allow."""
    if not pool & like_machines(problem).keys() and len(pool) > 1:
        return work
    capacities = []
    for machine in problem.plant.machines:
        if machine.code in pool:
            hours = machine.hours if timed and machine.hours is not None else inf
            number = problem.machine_number.get(machine.code)
            usual_load = 0.0 if number is None else problem.work[number]
            capacity = max(machine.copies * hours * problem.settings.max_load, usual_load)
            stations = machine.copies if may_split(problem, machine) else 1
            capacities += [capacity / stations] * stations
    capacities.sort(reverse=True)
    while len(capacities) > 1 and capacities[-1] < work / len(capacities):
        work -= capacities.pop()
    return work / len(capacities)


def refuse_unavoidable_work(problem: Problem) -> None:
    """Raises `InputError` if some cell must pass the largest share, whatever the routes."""
    largest = problem.limits.max_share
    if largest == 1:
        return
    for measure in MEASURES:
        least, most = _bounds_on_work(problem, measure)
        if most:
            break
    for pool, work in least.most_common():
        if work <= largest * most:
            return
        share = _busiest_station(problem, pool, work, timed=measure is MEASURES[0]) / most
        if share > largest + SHARE_ROUNDING:
            raise InputError(
                f"These limits cannot all hold: however the work of {listed(sorted(pool), 12)} is "
                f"routed, one cell has at least {percent(share)} of all work, but a cell has at "
                f"most {percent(largest)}. Raise the largest share, or share a machine."
            )
