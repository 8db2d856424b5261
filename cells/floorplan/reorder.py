"""From a sound plan, a better one with the same structure.

Units with like footprints exchange places, and units of unlike lengths change their order within
a row. On a grid of like machines that is the quadratic assignment problem, and in one row it is
the single-row facility layout problem.
"""

from collections.abc import Callable, Sequence

import numpy as np

from cells.floorplan.boxes import boxes_of, staying, travel_of, trips_between
from cells.floorplan.reorder_annealing import Moves, anneal
from cells.floorplan.reorder_moves import ExchangeMoves, RowMoves, like_groups, rows_along
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Hall, Place, Site, Unit
from plant.solving.budget import Budget

# Each kind of move opens chances for the others, so where there are several they take turns.
ROUNDS = 3


def reorder(
    site: Site,
    places: Sequence[Place],
    budget: Budget,
    settings: FloorSettings | None = None,
    accept: Callable[[list[Place]], bool] | None = None,
) -> list[Place]:
    """Never more travel than `places` have. It ends early once it keeps finding the same best.

    Exchanges leave every outline where it is. A new order in a row moves the gaps, which may close
    a way past an obstacle, so `accept` can refuse it.
    """
    settings = settings or FloorSettings()
    best = list(places)
    trips = trips_between(site)
    if not trips.any():
        return best
    kind_count = len(_moves_from(site, best, settings, trips))
    turns = kind_count * ROUNDS if kind_count > 1 else kind_count
    for turn in range(turns):
        kinds = _moves_from(site, best, settings, trips)
        if not kinds or budget.stopped or (turn and not budget.left):
            break
        moves = kinds[turn % len(kinds)]
        share = budget.share(1 / (turns - turn))
        centre = anneal(moves, trips, share, settings.seed + turn, settings.iterations)
        if travel_of(trips, centre) < travel_of(trips, moves.boxes.centre):
            found = moves.placed(site, best, centre)
            if isinstance(moves, ExchangeMoves) or accept is None or accept(found):
                best = found
    return best


def _moves_from(
    site: Site, places: list[Place], settings: FloorSettings, trips: np.ndarray
) -> list[Moves]:
    boxes = boxes_of(site, places)
    areas = [unit.cell if settings.keep_cells else None for unit in site.units]
    # A fixed machine's other copies were placed beside it, and stay there.
    fixed = {unit.machine for unit in site.units if unit.fixed}
    stays = staying(site.units, settings) | [unit.machine in fixed for unit in site.units]
    kinds: list[Moves] = []
    in_rows: list[set[int]] = []
    for axis in range(2):
        if rows := rows_along(axis, site, boxes, areas, stays):
            kinds.append(RowMoves(trips, boxes, rows, axis))
            in_rows.extend(set(row) for row in rows)
    groups = like_groups(site, areas, stays)

    def slides_suffice(group: list[int]) -> bool:
        turned_alike = len(np.unique(boxes.size[group], axis=0)) == 1
        return turned_alike and any(row.issuperset(group) for row in in_rows)

    if not all(slides_suffice(group) for group in groups):
        kinds.insert(0, ExchangeMoves(trips, boxes, groups))
    return kinds


def warm_up() -> None:
    """Compile both kernels, so that no run's time goes on it."""
    for lengths in ((1.0, 1.0), (1.0, 2.0)):
        units = tuple(Unit(f"M{index}", 1, length, 1.0) for index, length in enumerate(lengths))
        site = Site(Hall(length=4.0, width=1.0, clearance=0.0), units, {(0, 1): 1.0})
        places = [Place("M0", 0.5, 0.5), Place("M1", 3.0, 0.5)]
        reorder(site, places, Budget(0), FloorSettings(iterations=1))
