"""Random changes to a shop: which copies to carry to another cell, and which parts to reroute."""

from typing import NamedTuple

import numpy as np

from cells.formation.kernels.ledger import Terms, inlined
from cells.formation.kernels.shop import Choices, Shop

# The columns of a job, which reroutes one part. OPTION is forced on its step, unless it is NONE.
PART, CELL, PLAN, OPTION, MANNER = range(5)
# The columns of a carry.
MACHINE, SOURCE, TARGET, COPIES = range(4)
JOBS, CARRIES = range(2)
NONE = -1
# The manners. The first two keep the other steps' machines; the last two seek machines in the cell.
# SETTLE then gives the part the cell with most of its steps. CROWD goes there even with no room.
KEEP, SETTLE, GATHER, CROWD = range(4)
# What a carried machine's parts do: keep their machines, keep their cell, or take the better cell.
KEEP_MACHINES, KEEP_CELL, CHOOSE_CELL = range(3)

# A carry reroutes many parts. This is its chance, times the parts that use an average machine.
CARRY_EFFORT = 0.5
MOST_CARRY_CHANCE = 0.3
MERGE_CHANCE = 0.05
STEP_CHANCE = 0.45
EXCHANGE_CHANCE = 0.4
UNDO_CHANCE = 0.4
PARTNERS_TRIED = 12
STRAYS_SOUGHT = 6


class Change(NamedTuple):
    """`counts` says how many jobs and carries there are. `queued` is by part."""

    jobs: np.ndarray
    carries: np.ndarray
    counts: np.ndarray
    queued: np.ndarray


@inlined
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inlined
def add_job(change: Change, part: int, cell: int, plan: int, option: int, manner: int) -> None:
    """A part's first job is its only one."""
    if not change.queued[part]:
        change.queued[part] = True
        job = change.counts[JOBS]
        change.counts[JOBS] += 1
        change.jobs[job, PART] = part
        change.jobs[job, CELL] = cell
        change.jobs[job, PLAN] = plan
        change.jobs[job, OPTION] = option
        change.jobs[job, MANNER] = manner


@inlined
def is_in_use(choices: Choices, terms: Terms, shop: Shop, step: int) -> bool:
    plan = shop.part_plan[terms.step_part[step]]
    return choices.plan_steps[plan] <= step < choices.plan_steps[plan + 1]


@inlined
def _a_cell_of(standing: np.ndarray, machine: int) -> int:
    cell = _below(standing.shape[1])
    while not standing[machine, cell]:
        cell = (cell + 1) % standing.shape[1]
    return cell


@inlined
def _an_option(choices: Choices, step: int) -> int:
    first = choices.step_options[step]
    return first + _below(choices.step_options[step + 1] - first)


@inlined
def _propose_step(choices: Choices, terms: Terms, shop: Shop, change: Change) -> None:
    """One step takes another machine. A step on that machine may take the place that it leaves."""
    option = _below(len(terms.origin))
    step = terms.option_step[option]
    if shop.option[step] != terms.origin[option] and np.random.random() < UNDO_CHANCE:
        option = terms.origin[option]
    if option == shop.option[step] and not terms.splits[choices.option_machine[option]]:
        return
    left = choices.option_machine[shop.option[step]]
    for _ in range(2 if np.random.random() < EXCHANGE_CHANCE else 1):
        part = terms.step_part[step]
        machine = choices.option_machine[option]
        cell = _a_cell_of(shop.standing, machine)
        add_job(change, part, cell, shop.part_plan[part], option, SETTLE)
        start = terms.machine_start[machine]
        for _ in range(PARTNERS_TRIED):
            rival = terms.machine_options[start + _below(terms.machine_start[machine + 1] - start)]
            step = terms.option_step[rival]
            if shop.option[step] == rival:
                break
        option = NONE
        for other in range(choices.step_options[step], choices.step_options[step + 1]):
            if choices.option_machine[other] == left:
                option = other
        if option == NONE:
            return


@inlined
def _a_part(terms: Terms, shop: Shop) -> int:
    """Often one that leaves its cell, since those have most to gain."""
    for _ in range(STRAYS_SOUGHT):
        step = _below(len(shop.option))
        part = terms.step_part[step]
        if shop.station[step] != NONE and shop.station[step] != shop.part_cell[part]:
            return part
    return _below(len(shop.part_cell))


@inlined
def _propose_part(choices: Choices, terms: Terms, shop: Shop, change: Change) -> None:
    """A part goes to some cell, on some plan. Another part may come the other way."""
    part = _a_part(terms, shop)
    other = _below(len(shop.part_cell))
    exchanges = np.random.random() < EXCHANGE_CHANCE
    cell = shop.part_cell[other] if exchanges else _below(shop.standing.shape[1])
    manner = (KEEP, GATHER, GATHER, CROWD)[_below(4)]
    for _ in range(2 if exchanges else 1):
        plan = shop.part_plan[part]
        if manner != KEEP:
            first = choices.part_plans[part]
            plan = first + _below(choices.part_plans[part + 1] - first)
        add_job(change, part, cell, plan, NONE, manner)
        cell = shop.part_cell[part]
        part = other


@inlined
def _propose_carries(choices: Choices, terms: Terms, shop: Shop, change: Change) -> None:
    """A machine goes to another cell, perhaps in exchange for one there. Or two cells merge."""
    machine = _below(choices.movable)
    other = _below(choices.movable)
    step = _below(len(shop.option))
    one_option = choices.option_machine[_an_option(choices, step)]
    another_option = choices.option_machine[_an_option(choices, step)]
    are_alike = one_option != another_option and max(one_option, another_option) < choices.movable
    # Machines that can do each other's work make the best exchanges.
    if are_alike and np.random.random() < EXCHANGE_CHANCE:
        machine = one_option
        other = another_option
    source = _a_cell_of(shop.standing, machine)
    exchanges = np.random.random() < EXCHANGE_CHANCE
    target = _a_cell_of(shop.standing, other) if exchanges else _below(shop.standing.shape[1])
    if source == target:
        return
    merges = np.random.random() < MERGE_CHANCE
    for mover in range(choices.movable):
        goes = merges or terms.group[mover] == terms.group[machine]
        comes = exchanges and not goes and terms.group[mover] == terms.group[other]
        copies = shop.standing[mover, source if goes else target]
        if copies and (goes or comes):
            carry = change.counts[CARRIES]
            change.counts[CARRIES] += 1
            change.carries[carry, MACHINE] = mover
            change.carries[carry, SOURCE] = source if goes else target
            change.carries[carry, TARGET] = target if goes else source
            splits = terms.splits[mover] and not merges
            change.carries[carry, COPIES] = 1 + _below(copies) if splits else copies


@inlined
def propose(choices: Choices, terms: Terms, shop: Shop, change: Change) -> None:
    carry_chance = min(MOST_CARRY_CHANCE, CARRY_EFFORT * choices.movable / len(shop.option))
    if np.random.random() < carry_chance:
        _propose_carries(choices, terms, shop, change)
        if np.random.random() > EXCHANGE_CHANCE:
            return
    if np.random.random() < STEP_CHANCE:
        _propose_step(choices, terms, shop, change)
    else:
        _propose_part(choices, terms, shop, change)


@inlined
def _lead(choices: Choices, shop: Shop, plan: int, cell: int, rival: int) -> int:
    """How many more of the plan's steps can be done in the cell than in its rival."""
    lead = 0
    for step in range(choices.plan_steps[plan], choices.plan_steps[plan + 1]):
        in_cell = False
        in_rival = False
        for option in range(choices.step_options[step], choices.step_options[step + 1]):
            machine = choices.option_machine[option]
            if machine < choices.movable:
                in_cell |= shop.standing[machine, cell] > 0
                in_rival |= shop.standing[machine, rival] > 0
        lead += int(in_cell) - int(in_rival)
    return lead


@inlined
def add_jobs_for_carries(choices: Choices, terms: Terms, shop: Shop, change: Change) -> None:
    """Once the copies stand in their new cells: reroute the parts that used them, or now could."""
    policy = _below(3)
    seeking = GATHER + _below(2)
    for carry in range(change.counts[CARRIES]):
        machine = change.carries[carry, MACHINE]
        source = change.carries[carry, SOURCE]
        target = change.carries[carry, TARGET]
        for index in range(terms.machine_start[machine], terms.machine_start[machine + 1]):
            option = terms.machine_options[index]
            step = terms.option_step[option]
            part = terms.step_part[step]
            cell = shop.part_cell[part]
            plan = shop.part_plan[part]
            used = shop.option[step] == option and shop.station[step] == source
            wanted = policy != KEEP_MACHINES and cell == target and shop.station[step] != target
            if (used or wanted) and is_in_use(choices, terms, shop, step):
                if policy == CHOOSE_CELL and _lead(choices, shop, plan, target, cell) >= 0:
                    cell = target
                manner = SETTLE if policy == KEEP_MACHINES else seeking
                add_job(change, part, cell, plan, NONE, manner)
