"""Annealing for the makespan with a pool of people, in a window that sweeps to and fro.

What lies behind the window is timed from one end and what lies ahead from the other, so a move
costs only the timing of the window. The cost is how far jobs, machines and people overrun a target
below the best makespan: unlike the makespan, that falls with every idle minute saved.
"""

import math
from typing import NamedTuple

import numpy as np

from plant.solving.compiling import borrowed, kernel, separate_kernel
from scheduling.engine.kernels.pool_timing import (
    FIRST,
    ITS_JOB,
    ITS_MACHINE,
    LAST,
    Front,
    Pool,
    bring_forward,
    clear,
    copy_into,
    place,
    sort_by_start,
)

FORWARD, BACKWARD = range(2)
# The entries of `Walk.status`.
DIRECTION, BEST_MAKESPAN = range(2)

MOVES_PER_WINDOW = 30
# The target, as a share of the best makespan.
TARGET_SHARE = 0.975
# The chances that a move is a swap, passes the next operation on its machine, or changes machine.
SWAP_CHANCE = 0.3
NEIGHBOUR_CHANCE = 0.3
MACHINE_CHANCE = 0.3
# A move alone leaves people idle, so the rest of the window is mostly dispatched anew,
# from among the next few in the list, and sometimes with each machine's order kept.
DISPATCH_CHANCE = 0.8
LOOK_AHEAD = 10
KEEP_CHANCE = 0.3


class Walk(NamedTuple):
    """One annealing run. `options` lists an option for each operation, in the present direction.

    `behind` is the front before the window, `ahead` the one after it timed from the far end, and
    `trial` the first carried through the window. By position, `starts` are those behind and `tails`
    those ahead, and `chains_ahead` and `people_ahead` are what `ahead` becomes once it is passed.
    `best_starts` always run forwards. `window` and `carried` are scratch space.
    `patience` is the longest wait that dispatching may overlook.
    """

    options: np.ndarray
    starts: np.ndarray
    tails: np.ndarray
    behind: Front
    ahead: Front
    trial: Front
    chains_ahead: np.ndarray
    people_ahead: np.ndarray
    window: np.ndarray
    carried: np.ndarray
    best_options: np.ndarray
    best_starts: np.ndarray
    status: np.ndarray
    patience: int


@kernel
def _below(limit: float) -> int:
    return int(np.random.random() * limit)


@kernel
def _turn_round(pool: Pool, walk: Walk) -> None:
    """Sort the list by start and reverse it. Its timing so far becomes what lies ahead."""
    options = walk.options
    last = len(options) - 1
    clear(pool, walk.ahead, walk.status[DIRECTION])
    for position in range(last + 1):
        walk.starts[position] = place(pool, walk.ahead, options[position])
    sort_by_start(options, walk.starts)
    clear(pool, walk.ahead, walk.status[DIRECTION])
    for position in range(last + 1):
        option = options[position]
        mirrored = last - position
        for chain in range(2):
            walk.chains_ahead[mirrored, chain] = walk.ahead.chains[pool.holds[option, chain]]
        copy_into(walk.people_ahead[mirrored], walk.ahead.people)
        walk.tails[mirrored] = place(pool, walk.ahead, option) + pool.duration[option]
    for position in range(len(options) // 2):
        options[position], options[last - position] = options[last - position], options[position]
    walk.status[DIRECTION] = 1 - walk.status[DIRECTION]
    clear(pool, walk.behind, walk.status[DIRECTION])


@kernel
def _shift(pool: Pool, window: np.ndarray, carried: np.ndarray, source: int, target: int) -> int:
    """Move an option past `target`, with its job's steps in between. Returns where `target` went."""
    step = 1 if target > source else -1
    job = pool.holds[window[source], ITS_JOB]
    count = 0
    write = source
    for distance in range(abs(target - source) + 1):
        option = window[source + step * distance]
        if pool.holds[option, ITS_JOB] == job:
            carried[count] = option
            count += 1
        else:
            window[write] = option
            write += step
    for index in range(count):
        window[write + step * index] = carried[index]
    return write - step if write != source else source


@kernel
def _move(pool: Pool, walk: Walk, size: int) -> int:
    """Change the window at random. Returns the position from which it may be dispatched anew."""
    window = walk.window
    source = _below(size)
    target = _below(size)
    first = pool.siblings[window[source], FIRST]
    choices = pool.siblings[window[source], LAST] - first
    if choices > 1 and np.random.random() < MACHINE_CHANCE:
        window[source] = first + _below(choices)
        if np.random.random() < 0.5:
            return source
    if np.random.random() < NEIGHBOUR_CHANCE:
        step = 1 if target > source else -1
        machine = pool.holds[window[source], ITS_MACHINE]
        other = source + step
        while 0 <= other < size and pool.holds[window[other], ITS_MACHINE] != machine:
            other += step
        if 0 <= other < size:
            target = other
    # A swap is a shift, and then one of the target back to where the source was.
    for _ in range(2 if np.random.random() < SWAP_CHANCE else 1):
        settled = target + 1 if target < source else source
        source, target = _shift(pool, window, walk.carried, source, target), source
    return settled


@kernel
def _overrun(walk: Walk, target: int) -> tuple[float, int]:
    """The cost and the makespan. The people free soonest take on the longest work ahead."""
    makespan = 0
    of_chains = 0.0
    for chain in range(len(walk.trial.chains)):
        length = walk.trial.chains[chain] + walk.ahead.chains[chain]
        makespan = max(makespan, length)
        excess = float(max(0, length - target))
        of_chains += excess * excess
    of_people = 0.0
    count = len(walk.trial.people) - 1
    for person in range(count):
        length = walk.trial.people[person] + walk.ahead.people[count - 1 - person]
        makespan = max(makespan, length)
        excess = float(max(0, length - target))
        of_people += excess * excess
    return math.sqrt((of_chains + of_people) / count), makespan


@kernel
def _keep_as_best(pool: Pool, walk: Walk, first: int, last: int, makespan: int) -> None:
    walk.status[BEST_MAKESPAN] = makespan
    for position in range(len(walk.options)):
        is_in_window = first <= position < last
        option = walk.window[position - first] if is_in_window else walk.options[position]
        start = walk.starts[position] if position < last else makespan - walk.tails[position]
        if walk.status[DIRECTION] == BACKWARD:
            start = makespan - start - pool.duration[option]
        walk.best_options[position] = option
        walk.best_starts[position] = start


@separate_kernel
def _anneal_window(
    pool: Pool, walk: Walk, first: int, last: int, target: int, temperature: float
) -> None:
    pool = borrowed(pool)
    walk = borrowed(walk)
    size = last - first
    window = walk.window
    present = math.inf
    # The first round makes no move, and so finds the present cost.
    for move in range(MOVES_PER_WINDOW + 1):
        copy_into(window, walk.options[first:last])
        settled = size
        if move:
            settled = _move(pool, walk, size)
            if np.random.random() > DISPATCH_CHANCE:
                settled = size
        keeps = ITS_MACHINE if np.random.random() < KEEP_CHANCE else ITS_JOB
        patience = max(0, _below(2 * walk.patience) - walk.patience)
        copy_into(walk.trial.chains, walk.behind.chains)
        copy_into(walk.trial.people, walk.behind.people)
        for at in range(size):
            if at >= settled:
                until = min(size, at + LOOK_AHEAD)
                bring_forward(pool, walk.trial, window, at, until, patience, keeps)
            walk.starts[first + at] = place(pool, walk.trial, window[at])
        cost, makespan = _overrun(walk, target)
        if makespan < walk.status[BEST_MAKESPAN]:
            _keep_as_best(pool, walk, first, last, makespan)
        if cost <= present - temperature * math.log(1 - np.random.random()):
            present = cost
            copy_into(walk.options[first:], window[:size])


@separate_kernel
def sweep(
    pool: Pool, walk: Walk, temperatures: np.ndarray, best: int, bound: int, seed: int
) -> None:
    """Sweep once at each temperature, or until `bound` is met. `best` is the makespan to beat."""
    pool = borrowed(pool)
    walk = borrowed(walk)
    np.random.seed(seed)
    count = len(walk.options)
    stride = len(walk.window) // 2
    for temperature in temperatures:
        _turn_round(pool, walk)
        target = int(TARGET_SHARE * min(best, walk.status[BEST_MAKESPAN]))
        first = 0
        last = 0
        # Windows overlap by half, and their edges fall elsewhere in each sweep.
        edge = stride // 2 + _below(stride) + 1
        while first < count - stride // 2:
            while last < min(edge, count):
                for chain in range(2):
                    held = pool.holds[walk.options[last], chain]
                    walk.ahead.chains[held] = walk.chains_ahead[last, chain]
                last += 1
            copy_into(walk.ahead.people, walk.people_ahead[last - 1])
            _anneal_window(pool, walk, first, last, target, temperature)
            while first < min(edge - stride, count):
                walk.starts[first] = place(pool, walk.behind, walk.options[first])
                first += 1
            edge += stride
        if walk.status[BEST_MAKESPAN] <= bound:
            return
