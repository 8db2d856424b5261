"""Cuts that say that people come whole. They rule out no plan, and raise the bound on contract pay.

Without them a relaxation pays for 26.8 people where the work takes 27.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pulp

from cells.staffing.arrays import StaffProblem
from cells.staffing.variables import Expression, Variable, sum_of

# Rounding divides by the part of a person that is left over, so that may not be tiny.
LEAST_REMAINDER = 0.01
MOST_CONTRACT_LENGTHS = 3


@dataclass
class Workplace:
    """Posts that draw on the same people: a cell, the pool, or all the cells still to be designed.

    By person, `present` says that they work here, and `overtime` is what they work of it here.
    """

    posts: set[int] = field(default_factory=set)
    present: dict[int, Variable | Expression] = field(default_factory=dict)
    overtime: dict[int, Variable] = field(default_factory=dict)


def headcount_cuts(problem: StaffProblem, place: Workplace) -> Iterator[pulp.LpConstraint]:
    posts = sorted(place.posts)
    yield pulp.lpSum(place.present.values()) >= problem.fewest_for_hours(posts)

    needed = float(problem.posts.hours[posts].sum())
    regular = problem.people.regular_hours[list(place.present)]
    lengths, counts = np.unique(regular[regular > 0], return_counts=True)
    commonest_first = lengths[np.argsort(-counts, kind="stable")]
    for length in commonest_first[:MOST_CONTRACT_LENGTHS].tolist():
        if needed / length % 1 >= LEAST_REMAINDER:
            yield _rounded_cover(place, regular / length, needed / length, length)


def _rounded_cover(
    place: Workplace, contracts: np.ndarray, needed: float, length: float
) -> pulp.LpConstraint:
    """Mixed-integer rounding of "regular hours and overtime cover the work".

    `contracts` and `needed` are in units of `length` hours. What is left over after whole units
    takes one more person, or part-timers and overtime that add up to it.
    """
    remainder = needed % 1
    worth = np.floor(contracts) + np.minimum(contracts % 1 / remainder, 1)
    people = pulp.lpDot(worth.tolist(), list(place.present.values()))
    overtime = sum_of(place.overtime.values()) / (length * remainder)
    return people + overtime >= math.ceil(needed)
