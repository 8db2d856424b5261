"""Simulated annealing on a packed list, with moves aimed at what holds late orders up."""

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels.packing import last_component, pack
from scheduling.engine.kernels.packing_state import Packing, keep, put_back, signed
from scheduling.engine.kernels.precedence import is_component
from scheduling.engine.kernels.scores import TARDINESS_ROUNDING
from scheduling.engine.kernels.shop import (
    BEFORE_IN_JOB,
    BEFORE_ON_MACHINE,
    DUE,
    END,
    FAMILY,
    FIRST_OPTION,
    LAST_OPTION,
    NONE,
    OPTION,
    SETUP,
    SHORT_SETUP,
    START,
    Shop,
)
from scheduling.engine.kernels.supply import finish

# For each job, in the search for a late one.
DRAWS = 4
ANY_ON_PATH_CHANCE = 0.1
NEAR_END_CHANCE = 0.4
# The search for a rival goes on along the machine with these chances: further, to find the family.
SEEK_FAMILY_CHANCE = 0.15
LOOK_FURTHER_CHANCE = 0.35
LOOK_FURTHER_FOR_FAMILY_CHANCE = 0.9
NEW_MACHINE_CHANCE = 0.2
# A whole job moves by up to so many times the distance to its rival.
WHOLE_JOB_CHANCE = 0.25
JOB_SHIFT_SPREAD = 30.0
# A step may go on past its rival, by up to three times as far again, and so take more steps along.
OVERSHOOT_CHANCE = 0.6
OVERSHOOT_SPREAD = 2


@kernel
def _chance(probability: float) -> bool:
    return np.random.random() < probability


@kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@kernel
def _late_job(shop: Shop, packing: Packing) -> int:
    job = 0
    for _ in range(DRAWS * len(packing.final)):
        job = _below(len(packing.final))
        if finish(shop, packing.placed, packing.final[job]) > shop.jobs[job, DUE]:
            break
    return job


@kernel
def _held_up(shop: Shop, packing: Packing, op: int, count: int, path: np.ndarray) -> int:
    """An operation on the critical path to `op`: mostly one that waits for its machine."""
    placed = packing.placed
    takes_any = _chance(ANY_ON_PATH_CHANCE)
    length = 0
    while op < count:
        ahead = placed[op, BEFORE_ON_MACHINE]
        in_job = placed[op, BEFORE_IN_JOB]
        ready = placed[in_job, END]
        if shop.has_flow:
            if in_job >= count:
                in_job = last_component(shop, packing, op)
            # With part lots a step starts before the one that feeds it ends.
            ready = min(finish(shop, placed, in_job), placed[op, START] - 1)
        waits = (placed[ahead, END] > ready) & (ahead < count)
        path[length] = op
        length += waits | takes_any
        op = ahead if waits else in_job
    # The nearer to the late order, the surer that a gain reaches it.
    draw = np.random.random()
    return path[int(length * draw * (draw if _chance(NEAR_END_CHANCE) else 1))]


@kernel
def _rival(shop: Shop, placed: np.ndarray, op: int, count: int) -> int:
    """One of the few ahead of `op` on its machine, or the one behind the last of its family there."""
    rival = placed[op, BEFORE_ON_MACHINE]
    option = placed[op, OPTION]
    saves_setup = shop.options[option, SHORT_SETUP] < shop.options[option, SETUP]
    seeks_family = saves_setup and _chance(SEEK_FAMILY_CHANCE)
    while rival < count and placed[rival, BEFORE_ON_MACHINE] < count:
        ahead = placed[rival, BEFORE_ON_MACHINE]
        if seeks_family and shop.operations[ahead, FAMILY] == shop.operations[op, FAMILY]:
            break
        if not _chance(LOOK_FURTHER_FOR_FAMILY_CHANCE if seeks_family else LOOK_FURTHER_CHANCE):
            break
        rival = ahead
    return rival


@kernel
def _comes_along(shop: Shop, packing: Packing, op: int, carried: np.ndarray, later: bool) -> bool:
    """True for a step of a carried job, or of one that may not be passed by a carried job."""
    job = packing.steps[op].job
    for step in carried:
        other = packing.steps[step].job
        component, assembly = (other, job) if later else (job, other)
        if job == other or is_component(shop, component, assembly):
            return True
    return False


@kernel
def _shift_steps(
    shop: Shop, packing: Packing, source: int, target: int, carried: np.ndarray
) -> None:
    """Move the operation at rank `source` just past `target`, with its job's steps in between.

    Moving later it also takes its assemblies along, and moving earlier its components.
    """
    order = packing.order
    job = packing.steps[order[source]].job
    direction = 1 if target > source else -1
    count = 0
    write = source
    for read in range(source, target + direction, direction):
        op = order[read]
        if packing.steps[op].job == job or (
            len(shop.components) and _comes_along(shop, packing, op, carried[:count], direction > 0)
        ):
            carried[count] = op
            count += 1
        else:
            order[write] = op
            write += direction
    for op in carried[:count]:
        packing.steps[op].is_stale = True
        order[write] = op
        write += direction


@kernel
def _shift_job(
    shop: Shop, packing: Packing, job: int, ticks: int, carried: np.ndarray
) -> tuple[int, int]:
    """List all of a job's steps as if they started so much later. Returns the ranks changed.

    It passes neither its components nor its assemblies.
    """
    placed = packing.placed
    kept_order = packing.kept_order
    left = 0
    op = signed(packing.final[job])
    last = signed(packing.steps[op].rank)
    while op < len(packing.steps):
        packing.steps[op].is_stale = True
        carried[left] = op
        left += 1
        op = placed[op, BEFORE_IN_JOB]
    first = signed(packing.steps[carried[left - 1]].rank)
    opening = placed[carried[left - 1], START] + ticks
    lowest = 0
    for index in range(shop.component_start[job], shop.component_start[job + 1]):
        lowest = max(lowest, signed(packing.steps[packing.final[shop.components[index]]].rank) + 1)
    while first > lowest and placed[kept_order[first - 1], START] >= opening:
        first -= 1
    read = first
    write = first
    while left or write <= last:
        while read < len(kept_order) and packing.steps[kept_order[read]].job == job:
            read += 1
        is_next = left > 0 and (
            read == len(kept_order)
            or placed[carried[left - 1], START] + ticks <= placed[kept_order[read], START]
            or (shop.has_flow and is_component(shop, job, packing.steps[kept_order[read]].job))
        )
        if is_next:
            left -= 1
            packing.order[write] = carried[left]
        else:
            packing.order[write] = kept_order[read]
            read += 1
        write += 1
    return first, write


@kernel
def _reorder(
    shop: Shop, packing: Packing, op: int, rival: int, gives_way: bool, carried: np.ndarray
) -> tuple[int, int]:
    """Let `op` pass `rival`, by moving the one or the other. Returns the ranks changed."""
    if _chance(WHOLE_JOB_CHANCE):
        distance = packing.placed[op, END] - packing.placed[rival, END] + 1
        ticks = int(distance * JOB_SHIFT_SPREAD ** np.random.random())
        job = packing.steps[rival if gives_way else op].job
        return _shift_job(shop, packing, job, ticks if gives_way else -ticks, carried)
    early = signed(packing.steps[rival].rank)
    late = signed(packing.steps[op].rank)
    beyond = 0
    if _chance(OVERSHOOT_CHANCE):
        beyond = int((late - early + 1) * (1 + OVERSHOOT_SPREAD * np.random.random()))
    source = early if gives_way else late
    target = min(len(packing.order) - 1, late + beyond) if gives_way else max(0, early - beyond)
    _shift_steps(shop, packing, source, target, carried)
    return min(source, target), max(source, target) + 1


@kernel
def _other_choice(shop: Shop, op: int, choice: int) -> int:
    if choice != NONE and _chance(0.5):
        return NONE
    first = shop.operations[op, FIRST_OPTION]
    return first + _below(shop.operations[op, LAST_OPTION] - first)


@kernel
def expedite(
    shop: Shop,
    packing: Packing,
    best_option: np.ndarray,
    best_order: np.ndarray,
    scratch: np.ndarray,
    is_plain: bool,
    hot: float,
    cold: float,
    seed: int,
    trials: int,
) -> None:
    """Cool from `hot` to `cold`. Each schedule less late than all before is written to `best_*`.

    The first trial moves nothing, and only fills the gaps.
    """
    shop = borrowed(shop)
    packing = borrowed(packing)
    best_option = borrowed(best_option)
    best_order = borrowed(best_order)
    scratch = borrowed(scratch)
    np.random.seed(seed)
    steps = packing.steps
    count = len(steps)
    temperature = hot
    cooling = (cold / hot) ** (1 / trials)
    above_best = 0.0
    for trial in range(trials):
        temperature *= cooling
        job = _late_job(shop, packing)
        op = _held_up(shop, packing, signed(packing.final[job]), count, scratch)
        rival = _rival(shop, packing.placed, op, count)
        gives_way = rival < count and _chance(0.5)
        moved = rival if gives_way else op
        choice = steps[moved].choice
        options = shop.operations[moved, LAST_OPTION] - shop.operations[moved, FIRST_OPTION]
        if trial == 0:
            first, last = 0, len(packing.order)
            for listed in packing.order:
                steps[listed].is_stale = True
        elif options > 1 and _chance(NEW_MACHINE_CHANCE):
            first = signed(steps[moved].rank)
            last = first + 1
            steps[moved].choice = _other_choice(shop, moved, choice)
            steps[moved].is_stale = True
        elif rival < count:
            first, last = _reorder(shop, packing, op, rival, gives_way, scratch)
        else:
            continue
        allowance = -temperature * np.log(1.0 - np.random.random())
        shown = max(last, steps[packing.final[job]].rank)
        rise, logged = pack(shop, packing, first, shown, allowance, is_plain)
        if rise > allowance:
            steps[moved].choice = choice
            put_back(packing, first, last, logged, is_plain)
            continue
        keep(shop, packing, first, logged)
        above_best += rise
        if above_best < -TARDINESS_ROUNDING:
            above_best = 0.0
            for rank, listed in enumerate(packing.order):
                best_order[rank] = listed
                best_option[listed] = packing.placed[listed, OPTION]
