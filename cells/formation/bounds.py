"""Bounds that need no solver, for plants too large to prove anything about."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from cells.formation.problem import Problem
from cells.formation.share_limits import SHARE_ROUNDING

# A part is paired with only so many of the parts before it, which keeps the count quick.
NEIGHBOURS_TRIED = 12


class _Squares:
    """Squares of two parts and two machines with three visits, no two of which share a corner.

    If all three visits are inside a cell then so is the fourth corner, a void. So each such square
    holds an exception or a void.
    """

    def __init__(self, incidence: csr_array) -> None:
        self.visits = [set(machines) for machines in _members(incidence)]
        self.unused_visits = [set(machines) for machines in self.visits]
        self.used_gaps: set[tuple[int, int]] = set()

    def take(self, part: int, neighbour: int, machine: int) -> bool:
        """Take a square with these two parts, which both visit the machine, if one is left."""
        for visitor, absent in ((part, neighbour), (neighbour, part)):
            for other_machine in self.unused_visits[visitor] - self.visits[absent]:
                if (absent, other_machine) not in self.used_gaps:
                    self.unused_visits[visitor] -= {machine, other_machine}
                    self.unused_visits[absent].remove(machine)
                    self.used_gaps.add((absent, other_machine))
                    return True
        return False


def _members(matrix: csr_array | csc_array) -> list[list[int]]:
    """The entries' positions in each row of a row matrix, or each column of a column matrix."""
    return [line.tolist() for line in np.split(matrix.indices, matrix.indptr[1:-1])]


def _forced_errors(problem: Problem) -> int:
    """Every layout has at least so many exceptions and voids together."""
    squares = _Squares(problem.incidence)
    for machine, parts in enumerate(_members(problem.incidence.tocsc())):
        unpaired: list[int] = []
        for part in parts:
            if machine not in squares.unused_visits[part]:
                continue
            for neighbour in unpaired[-NEIGHBOURS_TRIED:]:
                if squares.take(part, neighbour, machine):
                    unpaired.remove(neighbour)
                    break
            else:
                unpaired.append(part)
    return len(squares.used_gaps)


def _forced_outside(weights: csr_array, size: int) -> float:
    """A part's cell has at most `size` of its machines, so at best its lightest visits are outside."""
    rows = np.split(weights.data, weights.indptr[1:-1])
    return float(sum(np.sort(row)[:-size].sum() for row in rows if len(row) > size))


def _forced_moves(trips: np.ndarray, size: int) -> float:
    """A machine shares its cell with at most `size` - 1 others, at best its busiest partners."""
    beyond_partners = len(trips) - (size - 1)
    # Each trip is in the rows of both its machines.
    return float(np.sort(trips, axis=1)[:, :beyond_partners].sum() / 2)


def _moves_forced_by_shares(problem: Problem) -> float:
    """A machine's partners fill the rest of its cell's share, at best those with most trips for it.

    The last partner may fit in part, which can only lower the bound.
    """
    shares = problem.work / problem.work.sum()
    # An idle machine takes next to no room.
    weights = np.maximum(shares, SHARE_ROUNDING / len(shares))
    forced = 0.0
    for machine, trips in enumerate(problem.trips):
        room = problem.limits.max_share + 2 * SHARE_ROUNDING - shares[machine]
        order = np.argsort(-trips / weights)
        beyond_room = (np.cumsum(weights[order]) - room) / weights[order]
        forced += float(trips[order] @ np.clip(beyond_room, 0, 1))
    return forced / 2


def simple_bound(problem: Problem) -> float:
    """No layout does better. Efficacy and flow are ratios; exceptions and moves are counts."""
    objective = problem.settings.objective
    size = problem.limits.max_machines
    if objective == "efficacy":
        visits = problem.incidence.nnz
        return visits / (visits + _forced_errors(problem))
    if objective == "moves":
        by_shares = _moves_forced_by_shares(problem) if problem.limits.max_share < 1 else 0.0
        return max(_forced_moves(problem.trips, size), by_shares)
    if objective == "exceptions":
        return _forced_outside(problem.incidence, size)
    flow = float(problem.flows.sum())
    return 1 - _forced_outside(problem.flows, size) / flow if flow else 1.0
