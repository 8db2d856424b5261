"""Given where the machines stand, choose each part's cell, plan, machines and copies.

A part may take work to a machine only while that machine has hours left; what the usual routes
put on it is reserved from the start. Copies of a machine in one cell make a station.
"""

from typing import NamedTuple

import numpy as np

from cells.formation.kernels.shop import (
    BROKEN,
    EFFICACY,
    EXCEPTIONS,
    FLOW,
    RATIO,
    VALUE,
    Choices,
    Shop,
)
from plant.solving.compiling import kernel, separate_kernel

# The places in a tally of a route.
INSIDE, VISITS, FLOW_INSIDE, FLOW_ALL, CROSSINGS = range(5)
TALLY_SIZE = 5
TIE_BREAK = 1e-9
# Hours by which a load may pass its limit, for rounding.
SLACK = 1e-9
# An option's rank is the sum of what holds for it, so each counts for more than all below it.
RANK_FITS = 4
RANK_NEAR = 2
RANK_STAYS = 1
# Taken from the worth of a route that overloads a machine, so that any other beats it.
OVERLOAD_PENALTY = 1e6


class Loads(NamedTuple):
    """Hours by machine and by station. `home` is a machine's only cell, or -1 if it has several."""

    machine: np.ndarray
    station: np.ndarray
    home: np.ndarray


@kernel
def _station_for(
    choices: Choices, shop: Shop, loads: Loads, machine: int, hours: float, cell: int, previous: int
) -> int:
    """The part's own cell if there is room, else where it already is, else the most room."""
    if loads.home[machine] >= 0:
        return loads.home[machine]
    chosen = -1
    best = -np.inf
    for station in range(shop.standing.shape[1]):
        if shop.standing[machine, station]:
            capacity = shop.standing[machine, station] * choices.hours[machine]
            room = capacity - loads.station[machine, station] - hours + SLACK
            if room < 0:
                rank = room
            elif station == cell:
                rank = RANK_NEAR
            else:
                rank = RANK_STAYS if station == previous else 0
            if rank > best:
                chosen = station
                best = rank
    return chosen


@kernel
def _walk(choices: Choices, shop: Shop, loads: Loads, plan: int, cell: int) -> bool:
    """Pick each step's option and station. False if a machine's hours would not last."""
    first = choices.plan_steps[plan]
    previous = -1
    lasts = True
    for step in range(first, choices.plan_steps[plan + 1]):
        best = -1
        for option in range(choices.step_options[step], choices.step_options[step + 1]):
            machine = choices.option_machine[option]
            hours = choices.option_hours[option]
            station = -1
            # A part that comes back to a machine comes back to the same station.
            for earlier in range(first, step):
                if choices.option_machine[shop.option[earlier]] == machine:
                    hours += choices.option_hours[shop.option[earlier]]
                    station = shop.station[earlier]
            if station < 0 and machine < choices.movable:
                station = _station_for(choices, shop, loads, machine, hours, cell, previous)
            limit = max(
                choices.copies[machine] * choices.hours[machine], choices.usual_load[machine]
            )
            fits = loads.machine[machine] + hours <= limit + SLACK
            # A shared machine is as near as the part's own cell only if it is the usual choice.
            near = station == cell or (station < 0 and option == choices.step_options[step])
            stays = station >= 0 and station == previous and not near
            rank = RANK_FITS * fits + RANK_NEAR * near + RANK_STAYS * stays
            if rank > best:
                best = rank
                shop.option[step] = option
                shop.station[step] = station
        lasts &= best >= RANK_FITS
        if shop.station[step] >= 0:
            previous = shop.station[step]
    return lasts


@kernel
def _tally(choices: Choices, shop: Shop, plan: int, cell: int, tally: np.ndarray) -> None:
    """The walked route's visits, flow and crossings, for one piece."""
    first = choices.plan_steps[plan]
    last = choices.plan_steps[plan + 1]
    previous = -1
    for kind in range(len(tally)):
        tally[kind] = 0.0
    for step in range(first, last):
        machine = choices.option_machine[shop.option[step]]
        station = shop.station[step]
        if station < 0:
            continue
        first_visit = True
        never_travels = step == first
        for other in range(first, last):
            same = choices.option_machine[shop.option[other]] == machine
            first_visit = first_visit and not (same and other < step)
            never_travels = never_travels and same
        arrives = step > first and choices.option_machine[shop.option[step - 1]] != machine
        leaves = step + 1 < last and choices.option_machine[shop.option[step + 1]] != machine
        flow = int(never_travels) + int(arrives) + int(leaves)
        tally[VISITS] += first_visit
        tally[INSIDE] += first_visit and station == cell
        tally[FLOW_ALL] += flow
        tally[FLOW_INSIDE] += flow * (station == cell)
        tally[CROSSINGS] += previous >= 0 and station != previous
        previous = station


@kernel
def _worth(objective: int, tally: np.ndarray, size: int, ratio: float) -> float:
    """What a tallied route is worth in a cell of this size. The small terms only break ties."""
    outside = tally[VISITS] - tally[INSIDE]
    if objective == EFFICACY:
        return tally[INSIDE] - ratio * (outside + size)
    fit = TIE_BREAK * (2 * tally[INSIDE] - size)
    if objective == FLOW:
        return tally[FLOW_INSIDE] - ratio * tally[FLOW_ALL] + fit
    if objective == EXCEPTIONS:
        return fit - outside
    return fit + 1e-4 * (tally[FLOW_INSIDE] - tally[FLOW_ALL]) - tally[CROSSINGS]


@separate_kernel
def _empty_loads(choices: Choices, shop: Shop, sizes: np.ndarray) -> Loads:
    home = np.full(len(choices.copies), -1, np.int64)
    for machine in range(choices.movable):
        for cell in range(len(sizes)):
            sizes[cell] += shop.standing[machine, cell] > 0
            if shop.standing[machine, cell] == choices.copies[machine]:
                home[machine] = cell
    return Loads(choices.usual_load.copy(), np.zeros(shop.standing.shape), home)


@kernel
def _queue_other_cells(
    choices: Choices, shop: Shop, loads: Loads, part: int, queue: np.ndarray, tried: np.ndarray
) -> int:
    """After the first in `queue`, put each cell with a machine that the part could use. Count all."""
    count = 1
    first = choices.step_options[choices.plan_steps[choices.part_plans[part]]]
    last = choices.step_options[choices.plan_steps[choices.part_plans[part + 1]]]
    for option in range(first, last):
        machine = choices.option_machine[option]
        if machine >= choices.movable:
            continue
        home = loads.home[machine]
        for cell in range(max(home, 0), home + 1 if home >= 0 else len(queue)):
            if shop.standing[machine, cell] and tried[cell] != part:
                tried[cell] = part
                queue[count] = cell
                count += 1
    return count


@separate_kernel
def route_parts(choices: Choices, shop: Shop, sizes: np.ndarray, tried: np.ndarray) -> None:
    """Give every part in turn its best cell and route, and set the shop's score.

    `sizes` comes back as each cell's machines. `tried` is scratch space, one for each cell.
    """
    sizes[:] = 0
    tried[:] = -1
    loads = _empty_loads(choices, shop, sizes)
    ratio = shop.score[RATIO]
    members = np.zeros(len(sizes), np.int64)
    for cell in shop.part_cell:
        members[cell] += 1
    smallest = int(np.argmax(sizes))
    for cell in range(len(sizes)):
        if 0 < sizes[cell] < sizes[smallest]:
            smallest = cell
    tally = np.zeros(TALLY_SIZE)
    totals = np.zeros(TALLY_SIZE)
    queue = np.empty(len(sizes), np.int64)
    for part in range(len(shop.part_cell)):
        usual_plan = choices.part_plans[part]
        old = shop.part_cell[part]
        # Give back the hours that were reserved for the part's usual route.
        for step in range(choices.plan_steps[usual_plan], choices.plan_steps[usual_plan + 1]):
            usual = choices.step_options[step]
            loads.machine[choices.option_machine[usual]] -= choices.option_hours[usual]

        # A part may leave a cell that has closed, or that has parts to spare.
        queue[0] = old if sizes[old] else smallest
        tried[queue[0]] = part
        count = 1
        if not sizes[old] or members[old] > choices.min_parts:
            count = _queue_other_cells(choices, shop, loads, part, queue, tried)

        best = -np.inf
        chosen_plan = usual_plan
        chosen = queue[0]
        for plan in range(usual_plan, choices.part_plans[part + 1]):
            for cell in queue[:count]:
                lasts = _walk(choices, shop, loads, plan, cell)
                _tally(choices, shop, plan, cell, tally)
                worth = _worth(choices.objective, tally, sizes[cell], ratio)
                if not lasts:
                    worth -= OVERLOAD_PENALTY
                if worth > best + 1e-12:
                    best = worth
                    chosen_plan = plan
                    chosen = cell

        # Walk the best route again, and book its hours.
        _walk(choices, shop, loads, chosen_plan, chosen)
        _tally(choices, shop, chosen_plan, chosen, tally)
        for step in range(choices.plan_steps[chosen_plan], choices.plan_steps[chosen_plan + 1]):
            machine = choices.option_machine[shop.option[step]]
            hours = choices.option_hours[shop.option[step]]
            loads.machine[machine] += hours
            if shop.station[step] >= 0:
                loads.station[machine, shop.station[step]] += hours
        for kind in range(len(tally)):
            # Visits count once for a part; flow and crossings once for each piece.
            totals[kind] += tally[kind] * (1.0 if kind <= VISITS else choices.demand[part])
        members[old] -= 1
        members[chosen] += 1
        shop.part_cell[part] = chosen
        shop.part_plan[part] = chosen_plan
    _score(choices, shop, loads, sizes, members, totals)


@separate_kernel
def _score(
    choices: Choices,
    shop: Shop,
    loads: Loads,
    sizes: np.ndarray,
    members: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Each objective is scaled to about 1, to suit one temperature. The small terms break ties."""
    broken = 0
    area = 0
    for cell in range(len(sizes)):
        area += sizes[cell] * members[cell]
        broken += max(0, choices.min_parts - members[cell]) * (sizes[cell] > 0)
    for machine in range(len(choices.copies)):
        limit = max(choices.copies[machine] * choices.hours[machine], choices.usual_load[machine])
        broken += loads.machine[machine] > limit + 1e3 * SLACK
        if machine < choices.movable and loads.home[machine] < 0:
            for cell in range(len(sizes)):
                copies = shop.standing[machine, cell]
                broken += (
                    copies > 0
                    and loads.station[machine, cell] > copies * choices.hours[machine] + SLACK
                )
    efficacy = totals[INSIDE] / max(1.0, totals[VISITS] + area - totals[INSIDE])
    flow = totals[FLOW_INSIDE] / totals[FLOW_ALL] if totals[FLOW_ALL] else 1.0
    if choices.objective == EFFICACY:
        value = efficacy
    elif choices.objective == FLOW:
        value = flow + 1e-7 * efficacy
    elif choices.objective == EXCEPTIONS:
        value = 1 + (totals[INSIDE] - totals[VISITS] + 1e-3 * efficacy) / len(choices.step_options)
    else:
        value = (
            1 + 1e-8 * (flow + efficacy) - totals[CROSSINGS] / max(1.0, choices.demand.sum()) / 8
        )
    shop.score[BROKEN] = broken
    shop.score[VALUE] = value - 1e-12 * sizes.sum()
    shop.score[RATIO] = efficacy if choices.objective == EFFICACY else flow
