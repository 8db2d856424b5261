"""What the page for changes by hand shows of a draft: a handful of each cell's members, to drag."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cells.formation.by_hand import Move, matching
from cells.formation.check import shares_of
from cells.formation.solve import CellResult
from plant.text import code_key

# Parts shown in all, and the bounds on one cell's portion of them. A search finds the rest.
PARTS_ON_THE_BOARD = 300
FEWEST_PARTS_SHOWN = 4
MOST_PARTS_SHOWN = 16


@dataclass(frozen=True)
class BoardCell:
    """`parts_found` counts the parts that match the search; `parts` holds those that are shown."""

    name: str
    share: float
    machine_count: int
    part_count: int
    machines: list[str]
    parts: list[str]
    parts_found: int


def _urgency(draft: CellResult, moves: Sequence[Move]) -> dict[str, float]:
    """Parts just moved come first, to stay in sight; then those with most flow outside their cell."""
    elements = draft.elements
    outside = np.bincount(elements.part, elements.flow * ~elements.inside, len(elements.parts))
    urgency = dict(zip(elements.parts, outside.tolist(), strict=True))
    most = outside.max(initial=0)
    moved = {code_key(move.code): n for n, move in enumerate(moves, 1) if move.kind == "part"}
    if moved:
        for part in elements.parts:
            if turn := moved.get(code_key(part)):
                urgency[part] = most + turn
    return urgency


def board_of(draft: CellResult, moves: Sequence[Move], search: str) -> list[BoardCell]:
    cells = draft.layout.cells
    portion = min(MOST_PARTS_SHOWN, max(FEWEST_PARTS_SHOWN, PARTS_ON_THE_BOARD // len(cells)))
    urgency = _urgency(draft, moves)
    wanted = code_key(search)
    board = []
    for cell, share in zip(cells, shares_of(draft.layout, draft.elements), strict=True):
        found = sorted(matching(cell.parts, search), key=urgency.__getitem__, reverse=True)
        if wanted:
            found.sort(key=lambda part: code_key(part) != wanted)
        board.append(
            BoardCell(
                name=cell.name,
                share=share,
                machine_count=len(cell.machines),
                part_count=len(cell.parts),
                machines=matching(cell.machines, search),
                parts=found[:portion],
                parts_found=len(found),
            )
        )
    return board
