"""Given where the machines stand, choose each part's cell, plan, machines and copies.

A part may take work to a machine only while that machine has hours left; what the usual routes
put on it is reserved from the start. Copies of a machine in one cell make a station.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

EFFICACY, FLOW, EXCEPTIONS, MOVES = range(4)
INSIDE, VISITS, FLOW_INSIDE, FLOW_ALL, CROSSINGS = range(5)
TIE_BREAK = 1e-9
SLACK = 1e-9


class Choices(NamedTuple):
    """Parts, their plans, the plans' steps and the steps' options, each as a range of the next.

    Machines from `movable` on are shared. `hours` is for one copy, and infinite if unknown.
    """

    part_plans: np.ndarray
    plan_steps: np.ndarray
    step_options: np.ndarray
    option_machine: np.ndarray
    option_hours: np.ndarray
    demand: np.ndarray
    copies: np.ndarray
    hours: np.ndarray
    usual_load: np.ndarray
    movable: int
    objective: int
    min_parts: int


class Shop(NamedTuple):
    """`standing` counts copies by machine and cell. `option` and `station` are by step."""

    standing: np.ndarray
    part_cell: np.ndarray
    part_plan: np.ndarray
    option: np.ndarray
    station: np.ndarray
    score: np.ndarray


class Loads(NamedTuple):
    """Hours by machine and by station. `home` is a machine's only cell, or -1 if it has several."""

    machine: np.ndarray
    station: np.ndarray
    home: np.ndarray


@njit(cache=True, nogil=True, inline="always")
def _station_for(
    choices: Choices, shop: Shop, loads: Loads, machine: int, hours: float, cell: int, previous: int
) -> int:
    """The part's own cell if there is room, else where it already is, else the most room."""
    if loads.home[machine] >= 0:
        return loads.home[machine]
    chosen, best = -1, -np.inf
    for station in range(shop.standing.shape[1]):
        if shop.standing[machine, station]:
            capacity = shop.standing[machine, station] * choices.hours[machine]
            room = capacity - loads.station[machine, station] - hours + SLACK
            rank = room if room < 0 else 2.0 if station == cell else 1.0 * (station == previous)
            if rank > best:
                chosen, best = station, rank
    return chosen


@njit(cache=True, nogil=True, inline="always")
def _walk(choices: Choices, shop: Shop, loads: Loads, plan: int, cell: int) -> bool:
    """Pick each step's option and station. False if a machine's hours would not last."""
    first, previous, lasts = choices.plan_steps[plan], -1, True
    for step in range(first, choices.plan_steps[plan + 1]):
        best = -1
        for option in range(choices.step_options[step], choices.step_options[step + 1]):
            machine, hours, station = (
                choices.option_machine[option],
                choices.option_hours[option],
                -1,
            )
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
            rank = 4 * fits + 2 * near + (station >= 0 and station == previous and not near)
            if rank > best:
                shop.option[step], shop.station[step], best = option, station, rank
        lasts &= best >= 4
        previous = shop.station[step] if shop.station[step] >= 0 else previous
    return lasts


@njit(cache=True, nogil=True, inline="always")
def _tally(choices: Choices, shop: Shop, plan: int, cell: int, tally: np.ndarray) -> None:
    """The walked route's visits, flow and crossings, for one piece."""
    first, last, previous = choices.plan_steps[plan], choices.plan_steps[plan + 1], -1
    for kind in range(len(tally)):
        tally[kind] = 0.0
    for step in range(first, last):
        machine, station = choices.option_machine[shop.option[step]], shop.station[step]
        if station < 0:
            continue
        new, alone = True, step == first
        for other in range(first, last):
            same = choices.option_machine[shop.option[other]] == machine
            new, alone = new and not (same and other < step), alone and same
        flow = 1.0 * alone
        flow += step > first and choices.option_machine[shop.option[step - 1]] != machine
        flow += step + 1 < last and choices.option_machine[shop.option[step + 1]] != machine
        tally[VISITS] += new
        tally[INSIDE] += new and station == cell
        tally[FLOW_ALL] += flow
        tally[FLOW_INSIDE] += flow * (station == cell)
        tally[CROSSINGS] += previous >= 0 and station != previous
        previous = station


@njit(cache=True, nogil=True, inline="always")
def _worth(objective: int, tally: np.ndarray, size: int, ratio: float) -> float:
    outside = tally[VISITS] - tally[INSIDE]
    if objective == EFFICACY:
        return tally[INSIDE] - ratio * (outside + size)
    tidy = TIE_BREAK * (2 * tally[INSIDE] - size)
    if objective == FLOW:
        return tally[FLOW_INSIDE] - ratio * tally[FLOW_ALL] + tidy
    if objective == EXCEPTIONS:
        return tidy - outside
    return tidy + 1e-4 * (tally[FLOW_INSIDE] - tally[FLOW_ALL]) - tally[CROSSINGS]


@njit(cache=True, nogil=True)
def _empty_loads(choices: Choices, shop: Shop, sizes: np.ndarray) -> Loads:
    home = np.full(len(choices.copies), -1, np.int64)
    for machine in range(choices.movable):
        for cell in range(len(sizes)):
            sizes[cell] += shop.standing[machine, cell] > 0
            if shop.standing[machine, cell] == choices.copies[machine]:
                home[machine] = cell
    return Loads(choices.usual_load.copy(), np.zeros(shop.standing.shape), home)


@njit(cache=True, nogil=True)
def route_parts(choices: Choices, shop: Shop, sizes: np.ndarray, tried: np.ndarray) -> None:
    """Route every part in turn, and set the score: [what is broken, value, the next ratio].

    `sizes` comes back as each cell's machines. `tried` is scratch space, one for each cell.
    """
    sizes[:], tried[:] = 0, -1
    loads, ratio = _empty_loads(choices, shop, sizes), shop.score[2]
    members, smallest = np.zeros(len(sizes), np.int64), int(np.argmax(sizes))
    for cell in shop.part_cell:
        members[cell] += 1
    for cell in range(len(sizes)):
        smallest = cell if 0 < sizes[cell] < sizes[smallest] else smallest
    tally, totals, queue = np.zeros(5), np.zeros(5), np.empty(len(sizes), np.int64)
    for part in range(len(shop.part_cell)):
        first, last, old = (
            choices.part_plans[part],
            choices.part_plans[part + 1],
            shop.part_cell[part],
        )
        for step in range(choices.plan_steps[first], choices.plan_steps[first + 1]):
            usual = choices.step_options[step]
            loads.machine[choices.option_machine[usual]] -= choices.option_hours[usual]
        queue[0], count = old if sizes[old] else smallest, 1
        tried[queue[0]] = part
        if not sizes[old] or members[old] > choices.min_parts:
            options = (
                choices.step_options[choices.plan_steps[first]],
                choices.step_options[choices.plan_steps[last]],
            )
            for option in range(options[0], options[1]):
                machine = choices.option_machine[option]
                home = loads.home[machine]
                for cell in range(max(home, 0), home + 1 if home >= 0 else len(sizes)):
                    if (
                        machine < choices.movable
                        and shop.standing[machine, cell]
                        and tried[cell] != part
                    ):
                        queue[count], tried[cell] = cell, part
                        count += 1
        best, chosen_plan, chosen = -np.inf, first, queue[0]
        for plan in range(first, last):
            for cell in queue[:count]:
                lasts = _walk(choices, shop, loads, plan, cell)
                _tally(choices, shop, plan, cell, tally)
                worth = _worth(choices.objective, tally, sizes[cell], ratio) - 1e6 * (not lasts)
                if worth > best + 1e-12:
                    best, chosen_plan, chosen = worth, plan, cell
        _walk(choices, shop, loads, chosen_plan, chosen)
        _tally(choices, shop, chosen_plan, chosen, tally)
        for step in range(choices.plan_steps[chosen_plan], choices.plan_steps[chosen_plan + 1]):
            machine, hours = (
                choices.option_machine[shop.option[step]],
                choices.option_hours[shop.option[step]],
            )
            loads.machine[machine] += hours
            if shop.station[step] >= 0:
                loads.station[machine, shop.station[step]] += hours
        for kind in range(len(tally)):
            totals[kind] += tally[kind] * (1.0 if kind <= VISITS else choices.demand[part])
        members[old] -= 1
        members[chosen] += 1
        shop.part_cell[part], shop.part_plan[part] = chosen, chosen_plan
    _score(choices, shop, loads, sizes, members, totals)


@njit(cache=True, nogil=True)
def _score(
    choices: Choices,
    shop: Shop,
    loads: Loads,
    sizes: np.ndarray,
    members: np.ndarray,
    totals: np.ndarray,
) -> None:
    broken, area = 0, 0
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
    shop.score[0], shop.score[1] = broken, value - 1e-12 * sizes.sum()
    shop.score[2] = efficacy if choices.objective == EFFICACY else flow
