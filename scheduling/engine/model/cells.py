"""Families and cells, and the transfers that a lot needs between cells."""

from collections.abc import Iterable

from scheduling.engine.operations import NO_COPY, Operation
from scheduling.engine.settings import Situation


def family_of(situation: Situation, part: str) -> object:
    """A part with no family is one of its own."""
    return situation.families.get(part) or ("part", part)


def cell_of(situation: Situation, machine: str, copy: int) -> str | None:
    """None for a machine that is shared, or in no cell, and for a step that needs no machine."""
    cells = situation.cells.get(machine)
    if not cells or copy == NO_COPY:
        return None
    return cells[min(copy, len(cells)) - 1]


def last_cell(situation: Situation, route: Iterable[Operation]) -> str | None:
    """The cell that a lot was last in. A shared machine does not change it."""
    last = None
    for op in route:
        cell = cell_of(situation, op.machine, op.copy)
        if cell is not None:
            last = cell
    return last


def needs_transfer(situation: Situation, route: Iterable[Operation], following: Operation) -> bool:
    """Whether a lot that has come by `route` enters another cell for the following operation."""
    destination = cell_of(situation, following.machine, following.copy)
    return destination is not None and last_cell(situation, route) not in (None, destination)
