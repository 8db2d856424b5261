"""Running totals for a shop, so that a change costs only as much as the parts that it touches.

The books hold exactly what has been entered with sign 1 and not taken out again with sign -1.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from cells.formation.kernels.shop import EFFICACY, EXCEPTIONS, FLOW, Choices, Shop

# For kernels that only other kernels call. Without a way in from Python they compile much sooner.
inlined = register_jitable(forceinline=True, error_model="numpy")

# The places in the totals. CLASHES counts pairs of machines that share a cell against a rule.
INSIDE, VISITS, FLOW_INSIDE, FLOW_ALL, CROSSINGS, SWAPS, EXCESS_HOURS, CLASHES = range(8)
TOTAL_COUNT = 8
# The tables by machine and cell. A shared machine is booked in the first cell.
LOAD, USES, ARRIVALS = range(3)
# The rows by cell.
SIZE, MEMBERS, STEPS, WORK = range(4)
# The places in a score. The first three are 0 if the layout keeps its limits.
FAULTS, OVERLOAD, IMBALANCE, LOSS, SWAP_COUNT, TIE_BREAK = range(6)
SCORE_SIZE = 6
ROUNDING_OF_HOURS = 1e-7
ROUNDING_OF_SHARES = 1e-10


class Terms(NamedTuple):
    """What this search needs beyond the `Choices`.

    An option that is a swap has the routing's own option as its `origin`; any other has itself.
    `machine_options` lists the options by machine, from `machine_start`. Machines of one `group`
    move as one. A `spare` machine is in no routing, and counts in its cell only while it has work.
    The units are what an average step adds, so that one temperature suits every plant.
    """

    origin: np.ndarray
    option_work: np.ndarray
    option_step: np.ndarray
    step_part: np.ndarray
    machine_start: np.ndarray
    machine_options: np.ndarray
    group: np.ndarray
    splits: np.ndarray
    spare: np.ndarray
    apart: np.ndarray
    min_cells: int
    min_machines: int
    max_machines: int
    min_steps: int
    min_share: float
    max_share: float
    loss_unit: float
    hours_unit: float
    work_unit: float


class Books(NamedTuple):
    totals: np.ndarray
    stations: np.ndarray
    cells: np.ndarray


@inlined
def room(choices: Choices, shop: Shop, books: Books, machine: int, cell: int) -> float:
    """Hours left. An overload on the usual routes may stay, unless a swap brings more work."""
    copies = shop.standing[machine, cell]
    capacity = copies * choices.hours[machine] if copies else 0.0
    if copies == choices.copies[machine] and not books.stations[ARRIVALS, machine, cell]:
        capacity = max(capacity, choices.usual_load[machine])
    return capacity - books.stations[LOAD, machine, cell]


@inlined
def stand(
    choices: Choices, terms: Terms, shop: Shop, books: Books, machine: int, cell: int, copies: int
) -> None:
    """Add so many copies of the machine to the cell, or take them away."""
    before = shop.standing[machine, cell]
    books.totals[EXCESS_HOURS] += min(0.0, room(choices, shop, books, machine, cell))
    shop.standing[machine, cell] += copies
    books.totals[EXCESS_HOURS] -= min(0.0, room(choices, shop, books, machine, cell))
    arrived = int(before + copies > 0) - int(before > 0)
    if machine < choices.movable and not terms.spare[machine]:
        books.cells[SIZE, cell] += arrived
    for pair in range(len(terms.apart)):
        if terms.apart[pair, 0] == machine and shop.standing[terms.apart[pair, 1], cell]:
            books.totals[CLASHES] += arrived


@inlined
def _enter_load(
    choices: Choices, terms: Terms, shop: Shop, books: Books, step: int, sign: int
) -> None:
    option = shop.option[step]
    machine = choices.option_machine[option]
    cell = max(shop.station[step], 0)
    swaps = sign * (terms.origin[option] != option)
    books.totals[SWAPS] += swaps
    books.totals[EXCESS_HOURS] += min(0.0, room(choices, shop, books, machine, cell))
    books.stations[LOAD, machine, cell] += sign * choices.option_hours[option]
    books.stations[ARRIVALS, machine, cell] += swaps
    books.totals[EXCESS_HOURS] -= min(0.0, room(choices, shop, books, machine, cell))
    if machine < choices.movable:
        uses = books.stations[USES, machine, cell]
        books.stations[USES, machine, cell] += sign
        if terms.spare[machine] and min(uses, uses + sign) == 0:
            books.cells[SIZE, cell] += sign
        books.cells[STEPS, cell] += sign
        books.cells[WORK, cell] += sign * terms.option_work[option]


@inlined
def enter_part(
    choices: Choices, terms: Terms, shop: Shop, books: Books, part: int, sign: int
) -> None:
    """Enter the part's loads, visits, flow and crossings in the books, or take them out."""
    first = choices.plan_steps[shop.part_plan[part]]
    last = choices.plan_steps[shop.part_plan[part] + 1]
    home = shop.part_cell[part]
    pieces = sign * choices.demand[part]
    books.cells[MEMBERS, home] += sign
    previous = -1
    for step in range(first, last):
        _enter_load(choices, terms, shop, books, step, sign)
        station = shop.station[step]
        if station < 0:
            continue
        machine = choices.option_machine[shop.option[step]]
        earlier = step - 1
        while earlier >= first and choices.option_machine[shop.option[earlier]] != machine:
            earlier -= 1
        if earlier < first:
            books.totals[VISITS] += sign
            books.totals[INSIDE] += sign * (station == home)
        if step == first or earlier < step - 1:
            # Steps in a row on one machine are one stay. The first and last stays count once.
            later = step + 1
            while later < last and choices.option_machine[shop.option[later]] == machine:
                later += 1
            flow = pieces * (2 if step > first and later < last else 1)
            books.totals[FLOW_ALL] += flow
            books.totals[FLOW_INSIDE] += flow * (station == home)
        books.totals[CROSSINGS] += pieces * (previous >= 0 and station != previous)
        previous = station


@inlined
def read_score(choices: Choices, terms: Terms, books: Books, score: np.ndarray) -> None:
    """Lower is better in every place of a score."""
    totals = books.totals
    all_work = 0.0
    for cell in range(books.cells.shape[1]):
        all_work += books.cells[WORK, cell]
    faults = totals[CLASHES]
    imbalance = 0.0
    area = 0.0
    opened = 0
    for cell in range(books.cells.shape[1]):
        size = books.cells[SIZE, cell]
        members = books.cells[MEMBERS, cell]
        if not size:
            faults += members
            continue
        opened += 1
        area += size * members
        faults += max(0.0, terms.min_machines - size, size - terms.max_machines)
        faults += max(0.0, choices.min_parts - members)
        faults += books.cells[STEPS, cell] < terms.min_steps
        work = books.cells[WORK, cell]
        too_little = (terms.min_share - ROUNDING_OF_SHARES) * all_work - work
        too_much = work - (terms.max_share + ROUNDING_OF_SHARES) * all_work
        imbalance += max(0.0, too_little, too_much)
    efficacy = totals[INSIDE] / max(1.0, totals[VISITS] + area - totals[INSIDE])
    flow = totals[FLOW_INSIDE] / totals[FLOW_ALL] if totals[FLOW_ALL] > 0 else 1.0
    if choices.objective == EFFICACY:
        loss = 1 - efficacy
    elif choices.objective == FLOW:
        loss = 1 - flow
    elif choices.objective == EXCEPTIONS:
        loss = totals[VISITS] - totals[INSIDE]
    else:
        loss = totals[CROSSINGS]
    score[FAULTS] = faults + max(0, terms.min_cells - opened)
    score[OVERLOAD] = max(0.0, totals[EXCESS_HOURS] - ROUNDING_OF_HOURS) / terms.hours_unit
    score[IMBALANCE] = imbalance / terms.work_unit
    score[LOSS] = loss / terms.loss_unit
    score[SWAP_COUNT] = totals[SWAPS]
    score[TIE_BREAK] = -flow - efficacy
