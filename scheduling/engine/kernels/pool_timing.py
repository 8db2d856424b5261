"""Timing a list of options in a shop whose people are interchangeable and always there.

Such a shop reads the same backwards, so a list can be timed from either end. Where the two
timings meet, adding them gives the length of every job, machine and person's day.
"""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import kernel

# The columns of `Pool.holds` and `Pool.bits`.
ITS_JOB, ITS_MACHINE = range(2)
# The columns of `Pool.siblings`.
FIRST, LAST = range(2)


class Pool(NamedTuple):
    """By option. `holds` numbers its job and its machine, which are both called chains here.

    `bits` hashes each of the two to one bit. `siblings` is the range of its operation's options.
    `releases` is by chain, with a row for each direction: the backward one is all 0.
    """

    holds: np.ndarray
    bits: np.ndarray
    duration: np.ndarray
    is_manned: np.ndarray
    siblings: np.ndarray
    releases: np.ndarray


class Front(NamedTuple):
    """When each chain and person comes free. `people` is sorted, and ends with an extra NEVER."""

    chains: np.ndarray
    people: np.ndarray


@kernel
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """A slice assignment would take far longer to compile, and to run."""
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def clear(pool: Pool, front: Front, direction: int) -> None:
    copy_into(front.chains, pool.releases[direction])
    for person in range(len(front.people) - 1):
        front.people[person] = 0


@kernel
def ready(pool: Pool, front: Front, option: int) -> int:
    job = pool.holds[option, ITS_JOB]
    machine = pool.holds[option, ITS_MACHINE]
    return max(front.chains[job], front.chains[machine])


@kernel
def place(pool: Pool, front: Front, option: int) -> int:
    """Returns the start. Of the people who are free by then, the last to come free takes it."""
    people = front.people
    start = ready(pool, front, option)
    if pool.is_manned[option]:
        start = max(start, people[0])
        end = start + pool.duration[option]
        own = people[0]
        # That person's time drops out and `end` is sorted in, with no branch to mispredict.
        for person in range(len(people) - 1):
            following = people[person + 1]
            people[person] = own if following <= start else min(following, max(own, end))
            own = following
    front.chains[pool.holds[option, ITS_JOB]] = start + pool.duration[option]
    front.chains[pool.holds[option, ITS_MACHINE]] = start + pool.duration[option]
    return start


@kernel
def bring_forward(
    pool: Pool, front: Front, options: np.ndarray, at: int, until: int, patience: int, keeps: int
) -> None:
    """Move to `at` the first option before `until` that keeps nobody waiting, or else the soonest.

    A wait of `patience` counts as none. With `keeps` at ITS_MACHINE, machines keep their order too.
    """
    soon_enough = front.people[0] + patience
    chosen = at
    soonest = ready(pool, front, options[at])
    passed = 0
    for position in range(at + 1, until):
        if soonest <= soon_enough:
            break
        passed |= pool.bits[options[position - 1], ITS_JOB]
        passed |= pool.bits[options[position - 1], keeps]
        option = options[position]
        is_free = not passed & (pool.bits[option, ITS_JOB] | pool.bits[option, keeps])
        start = ready(pool, front, option)
        if is_free and start < soonest:
            chosen = position
            soonest = start
    option = options[chosen]
    for position in range(chosen, at, -1):
        options[position] = options[position - 1]
    options[at] = option


@kernel
def sort_by_start(options: np.ndarray, starts: np.ndarray) -> None:
    """By insertion, as the list is nearly in order."""
    for unsorted in range(1, len(options)):
        option = options[unsorted]
        start = starts[unsorted]
        position = unsorted
        while position and starts[position - 1] > start:
            options[position] = options[position - 1]
            starts[position] = starts[position - 1]
            position -= 1
        options[position] = option
        starts[position] = start
