"""Annealing on where the machines' copies stand, with every part rerouted for each trial."""

from typing import NamedTuple

import numpy as np

from cells.formation.kernels.routing import route_parts
from cells.formation.kernels.shop import BROKEN, VALUE, Choices, Shop
from plant.solving.compiling import borrowed, separate_kernel

# Mostly a proposal brings a machine to a part that could use it, looking at up to so many parts.
WANTED_MACHINE_CHANCE = 0.8
PARTS_TRIED = 8
# A machine whose copies stay together is taken less readily than one that can send a copy.
WHOLE_MACHINE_CHANCE = 0.3
SOME_COPIES_CHANCE = 0.7
LAST_PROPOSAL_CHANCE = 0.65
# One draw from 0 to 1 picks what else a proposal does. Between these ranges it does nothing else.
MOVE_PART_BELOW = 0.15
SWAP_PARTS_BELOW = 0.2
MERGE_BELOW = 0.28
DISPLACE_ABOVE = 0.6
# Below this a displaced machine takes the newcomer's old place; above, it goes anywhere.
EXCHANGE_BELOW = 0.9


class Bounds(NamedTuple):
    """`free` is by machine: False if a rule holds it. `splits` is False if its copies stay together."""

    free: np.ndarray
    splits: np.ndarray
    min_cells: int
    min_machines: int
    max_machines: int


class Climb(NamedTuple):
    """One core's annealing."""

    current: Shop
    trial: Shop
    best: Shop


@separate_kernel
def _copy(source: Shop, target: Shop, with_routes: bool) -> None:
    for machine in range(source.standing.shape[0]):
        for cell in range(source.standing.shape[1]):
            target.standing[machine, cell] = source.standing[machine, cell]
    for part in range(len(source.part_cell)):
        target.part_cell[part] = source.part_cell[part]
        target.part_plan[part] = source.part_plan[part]
    if with_routes:
        for step in range(len(source.option)):
            target.option[step] = source.option[step]
            target.station[step] = source.station[step]
    for index in range(len(source.score)):
        target.score[index] = source.score[index]


@separate_kernel
def _a_cell_of(shop: Shop, machine: int) -> int:
    cell = np.random.randint(shop.standing.shape[1])
    while not shop.standing[machine, cell]:
        cell = (cell + 1) % shop.standing.shape[1]
    return cell


@separate_kernel
def _carry(bounds: Bounds, shop: Shop, machine: int, source: int, target: int) -> None:
    if bounds.free[machine]:
        copies = shop.standing[machine, source]
        if bounds.splits[machine] and np.random.random() < SOME_COPIES_CHANCE:
            copies = np.random.randint(1, max(copies, 2))
        shop.standing[machine, source] -= copies
        shop.standing[machine, target] += copies


@separate_kernel
def _merge(bounds: Bounds, shop: Shop, source: int, target: int) -> None:
    """Merge one cell into another."""
    for machine in range(len(bounds.free)):
        if bounds.free[machine] and source != target:
            shop.standing[machine, target] += shop.standing[machine, source]
            shop.standing[machine, source] = 0


@separate_kernel
def _propose(choices: Choices, bounds: Bounds, shop: Shop) -> None:
    """Mostly: bring a machine that a part could use to that part's cell, perhaps in exchange."""
    part = np.random.randint(len(shop.part_cell))
    machine = np.random.randint(choices.movable)
    target = shop.part_cell[part]
    tries = PARTS_TRIED if np.random.random() < WANTED_MACHINE_CHANCE else 0
    for _ in range(tries):
        part = np.random.randint(len(shop.part_cell))
        first = choices.step_options[choices.plan_steps[choices.part_plans[part]]]
        last = choices.step_options[choices.plan_steps[choices.part_plans[part + 1]]]
        wanted = choices.option_machine[np.random.randint(first, last)] if last > first else machine
        if wanted < choices.movable and not shop.standing[wanted, shop.part_cell[part]]:
            machine = wanted
            target = shop.part_cell[part]
            if bounds.splits[machine] or np.random.random() < WHOLE_MACHINE_CHANCE:
                break
    choice = np.random.random()
    if choice < MOVE_PART_BELOW:
        target = np.random.randint(shop.standing.shape[1])
        shop.part_cell[part] = target
    elif choice < SWAP_PARTS_BELOW:
        other = np.random.randint(len(shop.part_cell))
        shop.part_cell[part], shop.part_cell[other] = shop.part_cell[other], shop.part_cell[part]
    source = _a_cell_of(shop, machine)
    if SWAP_PARTS_BELOW < choice < MERGE_BELOW:
        _merge(bounds, shop, source, target)
        return
    if choice > DISPLACE_ABOVE:
        start = np.random.randint(choices.movable)
        for turn in range(choices.movable):
            other = (start + turn) % choices.movable
            if other != machine and shop.standing[other, target]:
                refuge = source if choice < EXCHANGE_BELOW else _a_cell_of(shop, start)
                _carry(bounds, shop, other, target, refuge)
                break
    _carry(bounds, shop, machine, source, target)


@separate_kernel
def _sizes_are_legal(bounds: Bounds, shop: Shop) -> bool:
    opened = 0
    for cell in range(shop.standing.shape[1]):
        size = 0
        for machine in range(shop.standing.shape[0]):
            size += shop.standing[machine, cell] > 0
        if size and not bounds.min_machines <= size <= bounds.max_machines:
            return False
        opened += size > 0
    return opened >= bounds.min_cells


@separate_kernel
def climb_on(
    choices: Choices, bounds: Bounds, climb: Climb, temperature: float, seed: int, trials: int
) -> None:
    """The first trial of a climb routes the layout that it was given, unchanged."""
    choices = borrowed(choices)
    bounds = borrowed(bounds)
    np.random.seed(seed)
    current, trial, best = borrowed(climb)
    sizes = np.zeros(trial.standing.shape[1], np.int64)
    tried = np.zeros(trial.standing.shape[1], np.int64)
    for _ in range(trials):
        _copy(current, trial, False)
        while current.score[BROKEN] < np.inf:
            _propose(choices, bounds, trial)
            if np.random.random() < LAST_PROPOSAL_CHANCE:
                break
        if not _sizes_are_legal(bounds, trial):
            continue
        route_parts(choices, trial, sizes, tried)
        broken = trial.score[BROKEN]
        value = trial.score[VALUE]
        allowance = -temperature * np.log(1.0 - np.random.random())
        if (-broken, value + allowance) >= (-current.score[BROKEN], current.score[VALUE]):
            _copy(trial, current, False)
        if (-broken, value) > (-best.score[BROKEN], best.score[VALUE]):
            _copy(trial, best, True)
