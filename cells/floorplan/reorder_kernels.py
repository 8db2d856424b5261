"""The two compiled walks of `reorder`: exchanges between like units, and slides along a row."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import borrowed, kernel

# Park and Miller's generator, which gives the same numbers compiled or not.
_MULTIPLIER = 48271
MODULUS = 2**31 - 1
# Below one unit in so many, it is quicker to pick out those concerned than to go through all.
_FEW_UNITS = 8


class Walk(NamedTuple):
    """Where a walk stands. `luck` holds exponential variates, of which each iteration reads a run."""

    travel: np.ndarray
    least_travel: np.ndarray
    temperature: np.ndarray
    steps: np.ndarray
    random: np.ndarray
    luck: np.ndarray


class Exchanges(NamedTuple):
    """Units in groups that may exchange places, each group's from `first` to before `end`.

    A line is an x or a y on which some unit stands, and `lines[unit]` are its two. Travel separates
    by axis, so `pull[line, unit]` can hold what the unit's trips would cost along that axis if it
    stood on the line. That prices an exchange in constant time.
    """

    trips: np.ndarray
    first: np.ndarray
    end: np.ndarray
    apart: np.ndarray
    lines: np.ndarray
    best_lines: np.ndarray
    pull: np.ndarray
    difference: np.ndarray
    concerned: np.ndarray


class Rows(NamedTuple):
    """Rows laid end to end in `order`, each position's row from `first` to before `end`.

    `balance` is a unit's trips with those before it in its row, less those with the ones after it.
    Its partners in other rows are `partners[partners_from[unit] : partners_from[unit + 1]]`.
    """

    trips: np.ndarray
    size: np.ndarray
    first: np.ndarray
    end: np.ndarray
    partners_from: np.ndarray
    partners: np.ndarray
    order: np.ndarray
    centre: np.ndarray
    best_centre: np.ndarray
    balance: np.ndarray


@kernel
def draw_below(walk: Walk, count: int) -> int:
    walk.random[0] = walk.random[0] * _MULTIPLIER % MODULUS
    return walk.random[0] * count // MODULUS


@kernel
def _exchange(state: Exchanges, one: int, other: int) -> None:
    lines, apart, pull = state.lines, state.apart, state.pull
    difference, concerned = state.difference, state.concerned
    unit_count = len(difference)
    concerned_count = 0
    for unit in range(unit_count):
        difference[unit] = state.trips[one, unit] - state.trips[other, unit]
        concerned[concerned_count] = unit
        concerned_count += int(difference[unit] != 0)
    for line in range(len(pull)):
        shift = apart[lines[other, 0], line] - apart[lines[one, 0], line]
        shift += apart[lines[other, 1], line] - apart[lines[one, 1], line]
        if shift == 0:
            continue
        if concerned_count * _FEW_UNITS < unit_count:
            for index in range(concerned_count):
                pull[line, concerned[index]] += shift * difference[concerned[index]]
        else:
            for unit in range(unit_count):
                pull[line, unit] += shift * difference[unit]
    for axis in range(2):
        lines[one, axis], lines[other, axis] = lines[other, axis], lines[one, axis]


@kernel
def try_exchanges(state: Exchanges, walk: Walk, cooling: float, iterations: int) -> None:
    """In each iteration, the next unit tries the place of every other in its group."""
    state = borrowed(state)
    walk = borrowed(walk)
    lines, apart, pull = state.lines, state.apart, state.pull
    for _ in range(iterations):
        one = np.uint64(walk.steps[0] % len(lines))
        walk.steps[0] += 1
        walk.temperature[0] *= cooling
        temperature = walk.temperature[0]
        luck = walk.luck[draw_below(walk, len(walk.luck) - len(lines)) :]
        for position in range(state.first[one], state.end[one]):
            # Unsigned, so that no index is checked for counting from the end.
            other = np.uint64(position)
            x, y = lines[one, 0], lines[one, 1]
            other_x, other_y = lines[other, 0], lines[other, 1]
            change = (
                (pull[other_x, one] + pull[other_y, one])
                - (pull[x, one] + pull[y, one])
                + (pull[x, other] + pull[y, other])
                - (pull[other_x, other] + pull[other_y, other])
            )
            allowed = temperature * luck[other]
            if change >= allowed or other == one:
                continue
            # The two stay as far apart as they were, which `pull` takes to be no distance.
            change += 2 * state.trips[one, other] * (apart[x, other_x] + apart[y, other_y])
            if change >= allowed:
                continue
            _exchange(state, one, other)  # type: ignore[arg-type]
            walk.travel[0] += change
            if walk.travel[0] < walk.least_travel[0]:
                walk.least_travel[0] = walk.travel[0]
                for unit in range(len(lines)):
                    state.best_lines[unit, 0] = lines[unit, 0]
                    state.best_lines[unit, 1] = lines[unit, 1]


@kernel
def _shift(state: Rows, unit: int, distance: float) -> float:
    """Move a unit along its row. Returns the change in its travel to other rows."""
    before = state.centre[unit]
    state.centre[unit] = before + distance
    change = 0.0
    for index in range(state.partners_from[unit], state.partners_from[unit + 1]):
        partner = state.partners[index]
        away = before - state.centre[partner]
        change += state.trips[unit, partner] * (abs(away + distance) - abs(away))
    return change


@kernel
def _pass(state: Rows, position: int) -> float:
    """Let a unit and the next pass each other, keeping the gap. Returns the change in travel."""
    one, other = state.order[position], state.order[position + 1]
    between = state.centre[other] - state.centre[one]
    longer_by = (state.size[other] - state.size[one]) / 2
    forward, back = between + longer_by, between - longer_by
    shared = state.trips[one, other]
    change = forward * (state.balance[one] + shared) - back * (state.balance[other] - shared)
    state.balance[one] += 2 * shared
    state.balance[other] -= 2 * shared
    state.order[position], state.order[position + 1] = other, one
    return change + _shift(state, one, forward) + _shift(state, other, -back)


@kernel
def try_slides(state: Rows, walk: Walk, cooling: float, iterations: int) -> None:
    """In each iteration, a unit slides the whole length of its row and settles where it fares best."""
    state = borrowed(state)
    walk = borrowed(walk)
    for _ in range(iterations):
        walk.temperature[0] *= cooling
        start = draw_below(walk, len(state.order))
        luck = walk.luck[draw_below(walk, len(walk.luck) - len(state.order)) :]
        first, last = state.first[start], state.end[start] - 1
        change = 0.0
        for position in range(start - 1, first - 1, -1):
            change += _pass(state, position)
        chosen, chosen_change = first, change
        least = change - walk.temperature[0] * luck[first]
        for position in range(first + 1, last + 1):
            change += _pass(state, position - 1)
            felt = change - walk.temperature[0] * luck[position]
            if felt < least:
                chosen, chosen_change, least = position, change, felt
        for position in range(last - 1, chosen - 1, -1):
            _pass(state, position)
        walk.travel[0] += chosen_change
        if walk.travel[0] < walk.least_travel[0]:
            walk.least_travel[0] = walk.travel[0]
            for unit in range(len(state.centre)):
                state.best_centre[unit] = state.centre[unit]
