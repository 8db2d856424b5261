"""Find the places with the least travel.

Rows along straight aisles come first, as that is how plants are built. Where none fit, the
machines are packed and then placed freely. So are the very few, for which the best can be proved.
"""

import math
from dataclasses import replace

import numpy as np

from cells.floorplan import reorder as reordering
from cells.floorplan.bays.annealer import RowSearch
from cells.floorplan.free_placing import find_room, free_all, free_in_turn
from cells.floorplan.ground import NO_CELL, Ground, Spots, ground_of, places_of, spots_of
from cells.floorplan.packing import pack
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import HAIR, Hall, Place, Site, Unit
from cells.floorplan.soundness import Rules
from plant.errors import InputError
from plant.solving.budget import Budget
from plant.text import amount

# So few machines make no rows to speak of. Without a clearance there are no aisles to keep either.
_FEW = 6
_FEW_WITHOUT_CLEARANCE = 9
_MOST_TO_FIND_ROOM_FOR = 60
_WIDEST_WALKWAY_METRES = 1.0
_SEVERE = 8.0
# Attempts times machines.
_MACHINES_IN_ALL_PACKINGS = 3000
_FEWEST_PACKINGS = 8
_MOST_PACKINGS = 200
_SECONDS_TO_FIND_ROOM = 5.0


def place_machines(site: Site, settings: FloorSettings, budget: Budget) -> list[Place]:
    """A place for each of the site's units, in their order. `InputError` if they do not fit."""
    ground = ground_of(site, settings)
    if not ground.movable.any():
        return places_of(site, ground, ground.standing)
    rules = Rules(site.hall, ground)
    spots = _packed(rules, settings.seed) if _only_order_is_open(ground) else None
    spots = spots or _arranged(rules, settings, budget)
    spots = _today_if_better(site, rules, spots)
    places = reordering.reorder(
        site,
        places_of(site, ground, spots),
        budget,
        settings,
        accept=lambda found: rules.allow(spots_of(found)),
    )
    return places_of(site, ground, _with_idle_left(site, rules, spots_of(places)))


def warm_up() -> None:
    """Compile the kernels, so that no run's time goes on it."""
    site = Site(Hall(4.0, 4.0, 1.0), (Unit("A", 1, 1.0, 1.0), Unit("B", 1, 1.0, 1.0)), {})
    settings = FloorSettings(iterations=1)
    RowSearch(ground_of(site, settings), settings).run(Budget(0))
    reordering.warm_up()


def _only_order_is_open(ground: Ground) -> bool:
    """Whether the hall is filled exactly, by like squares or by one row."""
    if (ground.cells != NO_CELL).any() or ground.free_area() > ground.needed_area() + HAIR:
        return False
    sizes = ground.sizes[ground.movable]
    is_one_row = (sizes.min(axis=1) == ground.hall.min()).all()
    return bool(np.ptp(sizes) == 0 or (is_one_row and not len(ground.blocked())))


def _arranged(rules: Rules, settings: FloorSettings, budget: Budget) -> Spots:
    ground = rules.ground
    is_few = ground.movable.sum() <= (_FEW if ground.clearance else _FEW_WITHOUT_CLEARANCE)
    search, glimpsed = _roomiest_search(rules, settings, budget)
    share = 0.9 if glimpsed and not is_few else 0.3
    in_rows = glimpsed
    if budget.left or not glimpsed:
        in_rows = next(filter(rules.allow, search.run(budget.share(share))), glimpsed)
    spots = in_rows or _packed(rules, settings.seed) or _squeezed(rules, settings.seed, budget)
    if is_few:
        return free_all(rules, spots, search.walkway, budget.share(0.95), settings.seed)
    return in_rows or free_in_turn(rules, spots, settings, budget.share(0.85))


def _roomiest_search(
    rules: Rules, settings: FloorSettings, budget: Budget
) -> tuple[RowSearch, Spots | None]:
    """The first search to find a plan in a short run, and that plan. Or else the last."""
    ground = rules.ground
    walkways = [0.0]
    if ground.clearance and (ground.cells != NO_CELL).any():
        walkways.insert(0, min(ground.clearance, _WIDEST_WALKWAY_METRES))
    for walkway in walkways:
        for severity in (1.0, _SEVERE):
            search = RowSearch(ground, settings, walkway, severity)
            if spots := next(filter(rules.allow, search.glimpse(budget)), None):
                return search, spots
    return search, None


def _packed(rules: Rules, seed: int) -> Spots | None:
    attempts = _MACHINES_IN_ALL_PACKINGS // int(rules.ground.movable.sum())
    for attempt in range(min(max(attempts, _FEWEST_PACKINGS), _MOST_PACKINGS)):
        spots = pack(rules.ground, attempt, seed)
        if spots and rules.allow(spots):
            return spots
    return None


def _squeezed(rules: Rules, seed: int, budget: Budget) -> Spots:
    """The last resort, which may overrun the budget, as a late plan is better than none."""
    ground = rules.ground
    if ground.movable.sum() <= _MOST_TO_FIND_ROOM_FOR:
        spots = find_room(ground, Budget(max(budget.left, _SECONDS_TO_FIND_ROOM)), seed)
        if spots and rules.allow(spots):
            return spots
    raise InputError(_why_no_room(rules, seed))


def _why_no_room(rules: Rules, seed: int) -> str:
    ground = rules.ground
    hall = f"The hall of {amount(rules.hall.length)} by {amount(rules.hall.width)} m"
    no_cells = replace(ground, cells=np.full_like(ground.cells, NO_CELL))
    remedy = "Enlarge it, or lessen the clearance." if ground.clearance else "Enlarge it."
    if (ground.cells != NO_CELL).any() and _packed(Rules(rules.hall, no_cells), seed):
        remedy += " The machines do fit if the cells are not kept."
    for growth in 1.02 ** (2 ** np.arange(8)):
        length = math.ceil(rules.hall.length * growth * 2) / 2
        longer = replace(ground, hall=np.array([length, rules.hall.width]))
        longer_rules = Rules(replace(rules.hall, length=length), longer)
        packings = (pack(longer, attempt, seed) for attempt in range(_FEWEST_PACKINGS))
        if any(spots and longer_rules.allow(spots) for spots in packings):
            short = math.ceil((length - rules.hall.length) * rules.hall.width)
            return (
                f"{hall} is too small for any plan that was found: it is about {short} m² short, "
                f"as the machines fit in a length of {amount(length)} m. {remedy}"
            )
    return f"{hall} is too small for any plan in which every machine can be reached. {remedy}"


def _today_if_better(site: Site, rules: Rules, spots: Spots) -> Spots:
    ground = rules.ground
    places = places_of(site, ground, spots)
    for index in np.flatnonzero(ground.movable):
        if (today := site.units[index].today) is None:
            return spots
        places[index] = today
    as_today = spots_of(places)
    is_better = ground.travel(as_today) <= ground.travel(spots) and rules.allow(as_today)
    return as_today if is_better else spots


def _with_idle_left(site: Site, rules: Rules, spots: Spots) -> Spots:
    """Machines that no lot visits stay where they are today, if that is free and no cell's."""
    ground = rules.ground
    idle = ground.movable & ~ground.flow.any(axis=1) & (ground.cells == NO_CELL)
    places = places_of(site, ground, spots)
    # Twice, as one may have been put where another stands today.
    for index in np.flatnonzero(idle).tolist() * 2:
        today = site.units[index].today
        if today and today != places[index]:
            trial = [*places[:index], today, *places[index + 1 :]]
            if rules.allow(spots_of(trial)):
                places = trial
    return spots_of(places)
