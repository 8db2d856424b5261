"""Bring an answer within limits that the method which found it does not know."""

import numpy as np

from cells.formation.problem import Answer, Assignment, Problem, by_cell
from plant.text import counted


def _rebalanced(
    cell: np.ndarray, worth: np.ndarray, kept: np.ndarray, least: int, most: int
) -> np.ndarray:
    """Move the members that lose least, until the cells in `kept` hold them all at legal sizes.

    The members are machines or parts. `worth` is members by cells.
    """
    cell = cell.copy()
    for member in np.flatnonzero(~kept[cell]):
        cell[member] = np.where(kept, worth[member], -np.inf).argmax()
    while True:
        sizes = np.bincount(cell, minlength=len(kept))
        if (sizes > most).any():
            giving = sizes > most
            taking = kept & (sizes < most)
        else:
            giving = sizes > least
            taking = kept & (sizes < least)
        if not taking.any():
            return cell
        movers = np.flatnonzero(giving[cell])
        places = np.flatnonzero(taking)
        gains = worth[np.ix_(movers, places)] - worth[movers, cell[movers]][:, None]
        mover, place = np.unravel_index(gains.argmax(), gains.shape)
        cell[movers[mover]] = places[place]


def _cells_to_keep(problem: Problem, found: Assignment) -> np.ndarray:
    """True for the largest cells: as many as have machines and parts, if the limits allow."""
    limits = problem.limits
    count = max(found.machine_cell.max() + 1, found.part_cell.max() + 1, limits.min_cells)
    machines = np.bincount(found.machine_cell, minlength=count)
    parts = np.bincount(found.part_cell, minlength=count)
    usable = machines > 0
    if limits.min_parts:
        usable &= parts > 0
    wanted = np.clip(np.count_nonzero(usable), limits.min_cells, limits.max_cells)
    # The block's area. The fractions rank the cells that lack parts or machines.
    size = machines * (parts + 0.5) + 0.1 * parts
    largest_first = np.argsort(-size, kind="stable")
    return np.isin(np.arange(count), largest_first[:wanted])


def with_enough_parts(problem: Problem, found: Assignment) -> Assignment:
    """Move parts until every cell with machines has its fewest. No machine moves."""
    count = max(found.machine_cell.max(), found.part_cell.max()) + 1
    part_cell = _rebalanced(
        found.part_cell,
        worth=by_cell(problem.incidence, found.machine_cell, count),
        kept=np.bincount(found.machine_cell, minlength=count) > 0,
        least=problem.limits.min_parts,
        most=len(problem.parts),
    )
    return Assignment(found.machine_cell, part_cell)


def within_limits(problem: Problem, found: Assignment) -> Assignment:
    """Close or open cells, then move machines, then move parts."""
    kept = _cells_to_keep(problem, found)
    machine_cell = _rebalanced(
        found.machine_cell,
        worth=by_cell(problem.incidence.T.tocsr(), found.part_cell, len(kept)),
        kept=kept,
        least=problem.limits.min_machines,
        most=problem.limits.max_machines,
    )
    return with_enough_parts(problem, Assignment(machine_cell, found.part_cell))


def answer_within_limits(
    problem: Problem, found: Assignment, notes: list[str], **trace: object
) -> Answer:
    """The repaired layout, with a note if anything had to move."""
    repaired = within_limits(problem, found)
    machines = int((repaired.machine_cell != found.machine_cell).sum())
    parts = int((repaired.part_cell != found.part_cell).sum())
    notes = list(notes)
    if machines or parts:
        moved = f"{counted(machines, 'machine')} and {counted(parts, 'part')}"
        notes.append(f"The method's own answer broke the limits on cells, so {moved} were moved.")
    return Answer(problem.layout(repaired), notes=notes, trace=trace)


def counts_to_try(problem: Problem, most: int) -> list[int]:
    """The numbers of cells that the limits allow, thinned to about `most`.

    One cell, and cells of one machine each, are tried only if the limits leave nothing else.
    """
    limits = problem.limits
    with_two_machines_each = max(2, len(problem.machines) // 2)
    high = max(limits.min_cells, min(limits.max_cells, with_two_machines_each))
    low = min(max(limits.min_cells, 2), high)
    return np.unique(np.geomspace(low, high, most).round().astype(int)).tolist()
