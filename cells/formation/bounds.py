"""Bounds that need no solver, for plants too large to prove anything about."""

import numpy as np

from cells.formation.problem import Problem

NEIGHBOURS_TRIED = 12


def _forced_errors(problem: Problem) -> int:
    """Count disjoint squares of two parts and two machines with three visits.

    If all three visits are inside a cell then so is the fourth corner, a void; so each such square
    holds an exception or a void.
    """
    rows, columns = problem.incidence, problem.incidence.tocsc()
    visits = [set(row.tolist()) for row in np.split(rows.indices, rows.indptr[1:-1])]
    unused = [set(machines) for machines in visits]
    gaps: set[tuple[int, int]] = set()
    errors = 0
    for machine, column in enumerate(np.split(columns.indices, columns.indptr[1:-1])):
        waiting: list[int] = []
        for part in (part for part in column.tolist() if machine in unused[part]):
            squares = (
                (earlier, has, lacks, other)
                for earlier in waiting[-NEIGHBOURS_TRIED:]
                for has, lacks in ((part, earlier), (earlier, part))
                for other in unused[has] - visits[lacks]
                if (lacks, other) not in gaps
            )
            if (square := next(squares, None)) is None:
                waiting.append(part)
                continue
            earlier, has, lacks, other = square
            waiting.remove(earlier)
            unused[has] -= {machine, other}
            unused[lacks].remove(machine)
            gaps.add((lacks, other))
            errors += 1
    return errors


def simple_bound(problem: Problem) -> float:
    """No layout does better. Efficacy and flow are ratios; exceptions and moves are counts."""
    objective, size = problem.settings.objective, problem.limits.max_machines
    if objective == "efficacy":
        return problem.incidence.nnz / (problem.incidence.nnz + _forced_errors(problem))
    if objective == "moves":
        # A machine shares its cell with at most size - 1 others.
        return float(np.sort(problem.trips, axis=1)[:, : len(problem.trips) - size + 1].sum() / 2)
    weights = problem.flows if objective == "flow" else problem.incidence
    rows = np.split(weights.data, weights.indptr[1:-1])
    outside = float(sum(np.sort(row)[:-size].sum() for row in rows if len(row) > size))
    return outside if objective == "exceptions" else 1 - outside / (float(weights.sum()) or 1)
