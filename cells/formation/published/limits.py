"""Bring a published method's answer within limits that its paper does not know."""

import numpy as np

from cells.formation.problem import Answer, Assignment, Problem, by_cell
from plant.text import counted


def _rebalanced(
    cell: np.ndarray, worth: np.ndarray, kept: np.ndarray, least: int, most: int
) -> np.ndarray:
    """Move the members that lose least, until the cells in `kept` hold them all at legal sizes."""
    cell, everyone = cell.copy(), np.arange(len(cell))
    for member in np.flatnonzero(~kept[cell]):
        cell[member] = np.where(kept, worth[member], -np.inf).argmax()
    while True:
        sizes = np.bincount(cell, minlength=len(kept))
        sources, targets = sizes > most, kept & (sizes < most)
        if not sources.any():
            sources, targets = sizes > least, kept & (sizes < least)
        if not targets.any():
            return cell
        movers, places = everyone[sources[cell]], np.flatnonzero(targets)
        gains = worth[np.ix_(movers, places)] - worth[movers, cell[movers]][:, None]
        mover, place = divmod(int(gains.argmax()), len(places))
        cell[movers[mover]] = places[place]


def within_limits(problem: Problem, found: Assignment) -> Assignment:
    limits = problem.limits
    count = max(found.machine_cell.max() + 1, found.part_cell.max() + 1, limits.min_cells)
    machines, parts = (
        np.bincount(c, minlength=count) for c in (found.machine_cell, found.part_cell)
    )
    whole = int(np.count_nonzero((machines > 0) & (parts >= min(limits.min_parts, 1))))
    largest_first = np.argsort(-(machines * (parts + 0.5) + 0.1 * parts), kind="stable")
    kept = np.isin(
        np.arange(count), largest_first[: np.clip(whole, limits.min_cells, limits.max_cells)]
    )
    use = by_cell(problem.incidence.T.tocsr(), found.part_cell, count)
    machine_cell = _rebalanced(
        found.machine_cell, use, kept, limits.min_machines, limits.max_machines
    )
    use = by_cell(problem.incidence, machine_cell, count)
    part_cell = _rebalanced(found.part_cell, use, kept, limits.min_parts, len(problem.parts))
    return Assignment(machine_cell, part_cell)


def answer_within_limits(
    problem: Problem, found: Assignment, notes: list[str], **trace: object
) -> Answer:
    fitted = within_limits(problem, found)
    machines = int((fitted.machine_cell != found.machine_cell).sum())
    parts = int((fitted.part_cell != found.part_cell).sum())
    if machines or parts:
        moved = f"{counted(machines, 'machine')} and {counted(parts, 'part')}"
        notes = [
            *notes,
            f"The method's own answer broke the limits on cells, so {moved} were moved.",
        ]
    return Answer(problem.layout(fitted), notes=notes, trace=trace)


def counts_to_try(problem: Problem, most: int) -> list[int]:
    """The numbers of cells that the limits allow, thinned to about `most`. One cell is a last resort."""
    low, high = problem.limits.min_cells, problem.limits.max_cells
    high = max(low, min(high, max(2, len(problem.machines) // 2)))
    return np.unique(np.geomspace(min(max(low, 2), high), high, most).round().astype(int)).tolist()
