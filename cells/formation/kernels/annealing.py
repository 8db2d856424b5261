"""Annealing on machines' cells and steps' machines together, with a price on each broken limit."""

from typing import NamedTuple

import numpy as np

from cells.formation.kernels.ledger import (
    LOSS,
    SCORE_SIZE,
    SWAP_COUNT,
    Books,
    Terms,
    enter_part,
    inlined,
    read_score,
    room,
    stand,
)
from cells.formation.kernels.proposals import (
    CARRIES,
    CELL,
    COPIES,
    GATHER,
    JOBS,
    KEEP,
    MACHINE,
    MANNER,
    NONE,
    OPTION,
    PART,
    PLAN,
    SETTLE,
    SOURCE,
    TARGET,
    Change,
    add_job,
    add_jobs_for_carries,
    is_in_use,
    propose,
)
from cells.formation.kernels.shop import Choices, Shop
from plant.solving.compiling import borrowed, kernel

# A price rises while its limit is broken and falls while it holds, so that it mostly holds.
PRICE_RISE = 1.001
PRICE_FALL = 0.9996
HIGHEST_PRICE = 1e9
# Scores this close differ only by rounding.
SAME_SCORE = 1e-8
# Copying a record takes about as long as one trial for each so many steps.
STEPS_COPIED_PER_TRIAL = 1000
# A machine's rank for a step is the sum of what holds for it. The last is a random fraction.
RANK_ROOM = 16.0
RANK_NEAR = 8.0
RANK_ROOM_IF_CROWDING = 4.0
RANK_STAYS = 2.0
RANK_UNSWAPPED = 1.0


class Annealing(NamedTuple):
    """One core's search. `before` keeps what a trial changes; `prices` has one for each limit."""

    current: Shop
    before: Shop
    best: Shop
    books: Books
    change: Change
    prices: np.ndarray


@inlined
def _copy_part(choices: Choices, source: Shop, target: Shop, part: int) -> None:
    plan = source.part_plan[part]
    target.part_cell[part] = source.part_cell[part]
    target.part_plan[part] = plan
    for step in range(choices.plan_steps[plan], choices.plan_steps[plan + 1]):
        target.option[step] = source.option[step]
        target.station[step] = source.station[step]


@inlined
def _settle(choices: Choices, shop: Shop, part: int) -> None:
    """The part joins the cell that does most of its steps, and stays where it is on a tie."""
    first = choices.plan_steps[shop.part_plan[part]]
    last = choices.plan_steps[shop.part_plan[part] + 1]
    home = shop.part_cell[part]
    most = 0.0
    for step in range(first, last):
        station = shop.station[step]
        votes = 0.5 * (station == home)
        for other in range(first, last):
            votes += shop.station[other] == station
        if station >= 0 and votes > most:
            most = votes
            shop.part_cell[part] = station


@inlined
def _reroute(
    choices: Choices, terms: Terms, shop: Shop, books: Books, jobs: np.ndarray, job: int
) -> None:
    """Give each of the part's steps a machine, and a cell in which that machine stands."""
    part, cell, plan = jobs[job, PART], jobs[job, CELL], jobs[job, PLAN]
    forced, manner = jobs[job, OPTION], jobs[job, MANNER]
    rank_of_room = RANK_ROOM if manner == GATHER else RANK_ROOM_IF_CROWDING
    previous = NONE
    for step in range(choices.plan_steps[plan], choices.plan_steps[plan + 1]):
        first = choices.step_options[step]
        last = choices.step_options[step + 1]
        near = cell
        if first <= forced < last:
            first, last = forced, forced + 1
        elif manner < GATHER:
            first, last = shop.option[step], shop.option[step] + 1
            near = shop.station[step]
        best = -1.0
        for option in range(first, last):
            machine = choices.option_machine[option]
            # A part that comes back to a machine comes back to the same station.
            lowest, highest = 0, shop.standing.shape[1]
            for earlier in range(choices.plan_steps[plan], step):
                if choices.option_machine[shop.option[earlier]] == machine:
                    lowest = max(shop.station[earlier], 0)
                    highest = lowest + 1
            is_shared = machine >= choices.movable
            for station in range(lowest, highest):
                if not shop.standing[machine, station]:
                    continue
                fits = room(choices, shop, books, machine, station) >= choices.option_hours[option]
                rank = rank_of_room * fits + RANK_NEAR * (is_shared or station == near)
                rank += RANK_STAYS * (station == previous)
                rank += RANK_UNSWAPPED * (terms.origin[option] == option)
                if last - first > 1 and rank + 1 > best:
                    rank += np.random.random()
                if rank > best:
                    best = rank
                    shop.option[step] = option
                    shop.station[step] = NONE if is_shared else station
        if shop.station[step] >= 0:
            previous = shop.station[step]
    shop.part_plan[part] = plan
    if manner == SETTLE:
        _settle(choices, shop, part)
    else:
        shop.part_cell[part] = cell


@inlined
def _make(choices: Choices, terms: Terms, annealing: Annealing, undoing: bool) -> None:
    """Make the proposed change, or take it back."""
    shop, before, _, books, change, _ = annealing
    for carry in range(change.counts[CARRIES]):
        for end in range(SOURCE, TARGET + 1):
            copies = change.carries[carry, COPIES] * (1 if (end == TARGET) != undoing else -1)
            machine, cell = change.carries[carry, MACHINE], change.carries[carry, end]
            stand(choices, terms, shop, books, machine, cell, copies)
    if change.counts[CARRIES] and not undoing:
        add_jobs_for_carries(choices, terms, shop, change)
    # All of the parts leave before any comes back, so that each sees the room that others free.
    for sign in range(-1, 2, 2):
        for job in range(change.counts[JOBS]):
            part = change.jobs[job, PART]
            if sign > 0 and undoing:
                _copy_part(choices, before, shop, part)
            elif sign > 0:
                _copy_part(choices, shop, before, part)
                _reroute(choices, terms, shop, books, change.jobs, job)
            enter_part(choices, terms, shop, books, part, sign)


@inlined
def _propose_tidying(
    choices: Choices, terms: Terms, shop: Shop, change: Change, trial: int
) -> None:
    """In turn, with its part in each cell: undo each swap, and leave each route as it is."""
    step, cell = divmod(trial, shop.standing.shape[1])
    part = terms.step_part[step]
    plan = shop.part_plan[part]
    origin = terms.origin[shop.option[step]]
    if origin != shop.option[step] and is_in_use(choices, terms, shop, step):
        add_job(change, part, cell, plan, origin, KEEP)
    elif step == choices.plan_steps[plan]:
        add_job(change, part, cell, plan, NONE, KEEP)


@inlined
def _is_better(score: np.ndarray, other: np.ndarray) -> bool:
    for place in range(SCORE_SIZE):
        # However slightly a limit is broken, it is broken.
        crosses_limit = place < LOSS and (score[place] > 0) != (other[place] > 0)
        if crosses_limit or abs(score[place] - other[place]) > SAME_SCORE:
            return score[place] < other[place]
    return False


@inlined
def _is_accepted(annealing: Annealing, temperature: float, swap_price: float) -> bool:
    score, before, prices = annealing.current.score, annealing.before.score, annealing.prices
    rise = score[LOSS] - before[LOSS] + swap_price * (score[SWAP_COUNT] - before[SWAP_COUNT])
    for limit in range(LOSS):
        rise += prices[limit] * (score[limit] - before[limit])
        price = prices[limit] * (PRICE_RISE if before[limit] else PRICE_FALL)
        prices[limit] = min(max(price, temperature), HIGHEST_PRICE)
    return rise <= 0 or rise < -temperature * np.log(1.0 - np.random.random())


@inlined
def _try(
    choices: Choices, terms: Terms, annealing: Annealing, temperature: float, swap_price: float
) -> bool:
    """Make the proposed change, and take it back unless it is accepted."""
    score, before = annealing.current.score, annealing.before.score
    for place in range(SCORE_SIZE):
        before[place] = score[place]
    # A loop, since a second call would compile all of `_make` again.
    for turn in range(2):
        _make(choices, terms, annealing, turn > 0)
        if turn == 0:
            read_score(choices, terms, annealing.books, score)
            if temperature and _is_accepted(annealing, temperature, swap_price):
                return True
            if not temperature and _is_better(score, before):
                return True
    for place in range(SCORE_SIZE):
        score[place] = before[place]
    return False


@inlined
def _keep_record(choices: Choices, shop: Shop, best: Shop) -> None:
    for machine in range(shop.standing.shape[0]):
        for cell in range(shop.standing.shape[1]):
            best.standing[machine, cell] = shop.standing[machine, cell]
    for part in range(len(shop.part_cell)):
        _copy_part(choices, shop, best, part)
    for place in range(SCORE_SIZE):
        best.score[place] = shop.score[place]


@inlined
def _open_books(choices: Choices, terms: Terms, shop: Shop, books: Books) -> None:
    """Enter the whole shop in books that are empty."""
    for machine in range(shop.standing.shape[0]):
        for cell in range(shop.standing.shape[1]):
            copies = shop.standing[machine, cell]
            shop.standing[machine, cell] = 0
            stand(choices, terms, shop, books, machine, cell, copies)
    for part in range(len(shop.part_cell)):
        enter_part(choices, terms, shop, books, part, 1)
    read_score(choices, terms, books, shop.score)


@kernel
def anneal(
    choices: Choices,
    terms: Terms,
    annealing: Annealing,
    temperature: float,
    swap_price: float,
    seed: int,
    trials: int,
) -> int:
    """Make the trials, starting from empty books, and count those that were accepted.

    At a temperature of 0 it tidies, which takes one trial for each step and cell.
    """
    np.random.seed(seed)
    choices, terms, annealing = borrowed(choices), borrowed(terms), borrowed(annealing)
    shop, _, best, books, change, _ = annealing
    _open_books(choices, terms, shop, books)
    stride = 1 + len(shop.option) // STEPS_COPIED_PER_TRIAL
    accepted = 0
    for trial in range(trials + 1):
        if (trial % stride == 0 or trial == trials) and _is_better(shop.score, best.score):
            _keep_record(choices, shop, best)
        if trial == trials:
            break
        if temperature:
            propose(choices, terms, shop, change)
        else:
            _propose_tidying(choices, terms, shop, change, trial)
        if change.counts[JOBS] or change.counts[CARRIES]:
            accepted += _try(choices, terms, annealing, temperature, swap_price)
        for job in range(change.counts[JOBS]):
            change.queued[change.jobs[job, PART]] = False
        change.counts[JOBS] = 0
        change.counts[CARRIES] = 0
    return accepted
