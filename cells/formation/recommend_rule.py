"""Which of many layouts to show, which one to recommend, and why.

Fewer and larger cells always need fewer moves, so moves alone cannot choose. Each layout is set
against chance: cells with the same shares of the work, on which the steps fall at random.

1. It must be clean. Its saving of moves against chance is nearly the best of any option's.
   That saving stays level while cells part along the plant's own seams, and drops once they cut.
2. Of the clean ones, it has the widest margin of flow kept inside over chance. That is Newman and
   Girvan's (2004) modularity, with shares of the work as sizes. It favours more and evener cells,
   until a further one would take away machines that a cell's parts need.
"""

from collections.abc import Iterable, Sequence
from math import log2

from cells.formation.check import ROUNDING_OF_SHARES
from cells.formation.result import CellResult
from plant.text import counted

# A cell with less of the work than this would not keep a team busy.
SMALLEST_SHARE = 0.05
# Where there are many cells, this part of an even share is enough.
SMALLEST_PART_OF_EVEN = 0.4
# A cell with more of the work than this is the old shop under a new name.
LARGEST_SHARE = 0.6
# Unless the plant does divide that way: so little of the flow then leaves its cell.
CLEAN_DIVISION = 0.9
# A saving this close to the best is as good: the gap is what a few stray routings make.
NEARLY_AS_CLEAN = 0.05
# Peeling a few machines off a sound cell widens the margin a little, and is not worth a new cell.
# So fewer cells get a start of this part of an even share.
START_FOR_FEWER_CELLS = 0.3
# The reason names an evener option only if its largest cell is at most this part of the chosen one.
MUCH_EVENER = 0.8


def cell_count(result: CellResult) -> int:
    return len(result.layout.cells)


def smallest_share(cells: int) -> float:
    return min(SMALLEST_SHARE, SMALLEST_PART_OF_EVEN / cells)


def kept_by_chance(result: CellResult) -> float:
    """The flow that would stay inside if parts and their steps fell on cells by size alone."""
    return sum(share**2 for share in result.shares)


def saving(result: CellResult) -> float:
    """The part of the moves that chance would need, and that these cells do not."""
    by_chance = sum(result.elements.trips.values()) * (1 - kept_by_chance(result))
    return 1 - result.measures.moves / by_chance if by_chance > 0 else 0.0


def margin(result: CellResult) -> float:
    start = START_FOR_FEWER_CELLS / cell_count(result)
    return result.measures.wgci - kept_by_chance(result) + start


def unbeaten(results: Iterable[CellResult]) -> list[CellResult]:
    """Those that no other with as many cells matches on both moves and largest share."""
    kept: list[CellResult] = []
    for result in sorted(results, key=lambda r: (cell_count(r), r.measures.moves, max(r.shares))):
        is_first_of_count = not kept or cell_count(kept[-1]) != cell_count(result)
        if is_first_of_count or max(result.shares) < max(kept[-1].shares) - ROUNDING_OF_SHARES:
            kept.append(result)
    return kept


def is_lopsided_by_nature(result: CellResult) -> bool:
    return max(result.shares) > LARGEST_SHARE and result.measures.wgci >= CLEAN_DIVISION


def _is_worth_building(result: CellResult) -> bool:
    """Several cells, none idle, none of a lone machine, and none that is most of the shop."""
    count = cell_count(result)
    is_balanced = max(result.shares) <= LARGEST_SHARE + ROUNDING_OF_SHARES
    return (
        count > 1
        and min(result.shares) >= smallest_share(count) - ROUNDING_OF_SHARES
        and all(len(cell.machines) > 1 for cell in result.layout.cells)
        and (is_balanced or is_lopsided_by_nature(result))
    )


def _is_nearly_as_clean(option: CellResult, cleanest: CellResult) -> bool:
    """A coarse division can pick the best seams, so each doubling of the cells has its allowance."""
    doublings = max(1, log2(cell_count(option) / cell_count(cleanest)))
    return saving(option) >= saving(cleanest) - NEARLY_AS_CLEAN * doublings


def best_of(options: Sequence[CellResult]) -> CellResult:
    """It is chosen among those worth building or, if none is, among all."""
    sound = [option for option in options if _is_worth_building(option)] or options
    cleanest = max(sound, key=saving)
    clean = [option for option in sound if _is_nearly_as_clean(option, cleanest)]
    return max(clean, key=margin)


def _percent_in_largest(result: CellResult) -> int:
    return round(100 * max(result.shares))


def _what_others_cost(chosen: CellResult, options: Sequence[CellResult]) -> list[str]:
    """What the nearest options give up, on either side of the chosen one."""
    moves = chosen.measures.moves
    largest = _percent_in_largest(chosen)
    costs = []
    fewer_moves = [option for option in options if option.measures.moves < moves]
    share = min(map(_percent_in_largest, fewer_moves), default=0)
    if share > largest + 1:
        costs.append(f"fewer moves would put {share}% of the work in one cell")
    evener = [option for option in options if _percent_in_largest(option) <= MUCH_EVENER * largest]
    costlier = [option for option in evener if option.measures.moves > moves]
    nearest = min(costlier, key=lambda option: option.measures.moves, default=None)
    if nearest and (added := round(nearest.measures.moves - moves)) > 0:
        costs.append(
            f"bringing the largest cell from {largest}% of the work down to "
            f"{_percent_in_largest(nearest)}% would add {counted(added, 'move')}"
        )
    return costs


def reason_for(chosen: CellResult, options: Sequence[CellResult]) -> str:
    """Why this one, in a sentence for the plant's engineer."""
    start = f"Cellwright recommends {counted(cell_count(chosen), 'cell')}"
    # Rounded down, so that 100% means no moves at all.
    percent_saved = int(100 * saving(chosen))
    if percent_saved < 1:
        return f"{start}, but found no division that saves moves over an arbitrary one."
    reason = (
        f"{start}: they need {percent_saved}% fewer moves than an arbitrary division "
        "of the same sizes"
    )
    costs = _what_others_cost(chosen, options)
    return f"{reason}, while {', and '.join(costs)}." if costs else f"{reason}."
