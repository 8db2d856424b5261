"""Which of many layouts to show, which one to recommend, and why.

Fewer and larger cells always need fewer moves, so moves alone cannot choose. A layout is judged by
its margin: how much more of the flow it keeps inside than cells of the same sizes would by chance.
That is Newman and Girvan's (2004) modularity, with the cells' shares of the work as their sizes.
Joining two cells that have little to do with each other lowers it, and so does cutting one whose
parts need both halves.
"""

from collections.abc import Iterable, Sequence

from cells.formation.check import ROUNDING_OF_SHARES
from cells.formation.result import CellResult
from plant.text import amount, counted

# A cell with less of the work than this would not keep a team busy.
SMALLEST_SHARE = 0.05
# Where there are many cells, this part of an even share is enough.
SMALLEST_PART_OF_EVEN = 0.4
# A cell with more of the work than this is the old shop under a new name.
LARGEST_SHARE = 0.6
# Unless the plant does divide that way: so little of the flow then leaves its cell.
CLEAN_DIVISION = 0.9


def cell_count(result: CellResult) -> int:
    return len(result.layout.cells)


def smallest_share(cells: int) -> float:
    return min(SMALLEST_SHARE, SMALLEST_PART_OF_EVEN / cells)


def kept_by_chance(result: CellResult) -> float:
    """The flow that would stay inside if parts and their steps fell on cells by size alone."""
    return sum(share**2 for share in result.shares)


def margin(result: CellResult) -> float:
    return result.measures.wgci - kept_by_chance(result)


def unbeaten(results: Iterable[CellResult]) -> list[CellResult]:
    """Those that no other with as many cells matches on both moves and largest share."""
    kept: list[CellResult] = []
    for result in sorted(results, key=lambda r: (cell_count(r), r.measures.moves, max(r.shares))):
        is_first_of_count = not kept or cell_count(kept[-1]) != cell_count(result)
        if is_first_of_count or max(result.shares) < max(kept[-1].shares) - ROUNDING_OF_SHARES:
            kept.append(result)
    return kept


def _is_worth_building(result: CellResult) -> bool:
    """Several cells, none idle, none of a lone machine, and none that is most of the shop."""
    count = cell_count(result)
    is_balanced = max(result.shares) <= LARGEST_SHARE + ROUNDING_OF_SHARES
    return (
        count > 1
        and min(result.shares) >= smallest_share(count) - ROUNDING_OF_SHARES
        and all(len(cell.machines) > 1 for cell in result.layout.cells)
        and (is_balanced or result.measures.wgci >= CLEAN_DIVISION)
    )


def best_of(options: Sequence[CellResult]) -> CellResult:
    """The widest margin among those worth building or, if none is, among all."""
    return max(options, key=lambda option: (_is_worth_building(option), margin(option)))


def reason_for(chosen: CellResult, options: Sequence[CellResult]) -> str:
    """Why this one, in a sentence or two for the plant's engineer."""
    cells = counted(cell_count(chosen), "cell")
    if len(options) == 1:
        return f"Cellwright recommends {cells}: it found no other layout worth comparing."
    if cell_count(chosen) == 1:
        return (
            "Cellwright recommends 1 cell: no way of dividing this plant does better than chance."
        )
    reason = (
        f"Cellwright recommends these {cells} as the clearest division of the plant: "
        f"{chosen.measures.wgci:.0%} of the flow stays inside, where cells of these sizes "
        f"would keep {kept_by_chance(chosen):.0%} by chance"
    )
    fewer_moves = [option for option in options if option.measures.moves < chosen.measures.moves]
    if not fewer_moves:
        return f"{reason}, and no other option has fewer moves."
    rival = min(fewer_moves, key=lambda option: max(option.shares))
    saved = amount(chosen.measures.moves - rival.measures.moves, 0)
    return (
        f"{reason}, while saving another {saved} moves would take "
        f"{counted(cell_count(rival), 'cell')} with {max(rival.shares):.0%} of the work in one."
    )
