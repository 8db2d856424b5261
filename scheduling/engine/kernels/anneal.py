"""Simulated annealing on the list. It carries everything: calendars, due dates, setups and pins."""

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels.moves import (
    Editor,
    change_plan,
    critical_chain,
    index_from,
    shift,
    shift_job,
    troubled_operation,
)
from scheduling.engine.kernels.placing import copy_from, place_range, rewind
from scheduling.engine.kernels.scores import is_better, running_cost, settle_score
from scheduling.engine.kernels.shop import (
    BEFORE_IN_JOB,
    BEFORE_ON_MACHINE,
    COST,
    END,
    FAMILY,
    FIRST_OPTION,
    JOB,
    LAST_OPTION,
    START,
    Shop,
)

# A trial is timed this many positions at a time, so that a hopeless one can be dropped early.
STRIDE = 48
ANY_SUBJECT_CHANCE = 0.15
SUBJECT_DRAWS = 6
# The search for a rival goes on along the machine with these chances: further, to find the family.
SEEK_FAMILY_CHANCE = 0.1
LOOK_FURTHER_CHANCE = 0.5
LOOK_FURTHER_FOR_FAMILY_CHANCE = 0.9
# One draw from 0 to 1 picks the kind of move. A kind that does not apply passes to the next.
NEW_PLAN_BELOW = 0.06
NEW_MACHINE_BELOW = 0.2
NEARBY_RIVAL_BELOW = 0.25
WHOLE_JOB_ABOVE = 0.7
MOVE_RIVAL_CHANCE = 0.4
NEARBY_POSITIONS = 8
# A whole job moves by about the distance to its rival: from 8 ** -0.4 to 8 ** 0.6 times that.
JOB_SHIFT_SPREAD = 8
JOB_SHIFT_BIAS = 0.4


@kernel
def _coin() -> bool:
    return np.random.random() < 0.5


@kernel
def _subject(shop: Shop, editor: Editor, by_tardiness: bool) -> int:
    """Mostly an operation that queued on the way to trouble; now and then any."""
    current = editor.current
    if np.random.random() < ANY_SUBJECT_CHANCE:
        return current.order[np.random.randint(current.length[0])]
    count = critical_chain(shop, editor, troubled_operation(shop, editor, by_tardiness))
    op = editor.chain[0]
    for _ in range(SUBJECT_DRAWS):
        at = int(count * np.random.random() ** (2 if by_tardiness else 1))
        op = editor.chain[at]
        if at + 1 < count and editor.chain[at + 1] != current.placed[op, BEFORE_IN_JOB]:
            break
    return op


@kernel
def _rival(shop: Shop, editor: Editor, op: int) -> int:
    """One of the few operations before this one on its machine, or the last of its family there."""
    placed = editor.current.placed
    real = len(editor.position)
    rival = placed[op, BEFORE_ON_MACHINE]
    seeks_family = np.random.random() < SEEK_FAMILY_CHANCE
    go_on = LOOK_FURTHER_FOR_FAMILY_CHANCE if seeks_family else LOOK_FURTHER_CHANCE
    while rival < real and placed[rival, BEFORE_ON_MACHINE] < real:
        before = placed[rival, BEFORE_ON_MACHINE]
        found = seeks_family and shop.operations[before, FAMILY] == shop.operations[op, FAMILY]
        if found or np.random.random() > go_on:
            break
        rival = before
    return rival


@kernel
def _propose(shop: Shop, editor: Editor, by_tardiness: bool) -> tuple[int, int, int]:
    """Change `trial`. Returns the range of positions changed, and where its gain will have shown."""
    current = editor.current
    trial = editor.trial
    real = len(editor.position)
    op = _subject(shop, editor, by_tardiness)
    rival = _rival(shop, editor, op)
    choice = np.random.random()
    job = shop.operations[op, JOB]
    at = editor.position[op]
    shown = editor.position[editor.final[job]]
    if len(shop.components):
        # A component's gain shows only at the end of the assembly that the chain began with.
        shown = max(shown, editor.position[editor.chain[0]])
    plans = shop.job_plans[job + 1] - shop.job_plans[job]
    if choice < NEW_PLAN_BELOW and plans > 1:
        first = change_plan(shop, editor, job, shop.job_plans[job] + np.random.randint(plans))
        return first, len(trial.order), len(trial.order)
    target = rival if rival < real and np.random.random() < MOVE_RIVAL_CHANCE else op
    options = shop.operations[target, LAST_OPTION] - shop.operations[target, FIRST_OPTION]
    if choice < NEW_MACHINE_BELOW and options > 1:
        chosen = shop.operations[target, FIRST_OPTION] + np.random.randint(options)
        trial.choice[target] = -1 if current.choice[target] >= 0 and _coin() else chosen
        return editor.position[target], at + 1, shown
    if rival >= real or choice < NEARBY_RIVAL_BELOW:
        rival = current.placed[op, BEFORE_IN_JOB]
        if rival >= real or _coin():
            rival = current.order[max(0, at - 1 - np.random.randint(NEARBY_POSITIONS))]
    first = editor.position[rival]
    if choice > WHOLE_JOB_ABOVE:
        distance = current.placed[op, END] - current.placed[rival, START] + 1
        ticks = int(distance * JOB_SHIFT_SPREAD ** (np.random.random() - JOB_SHIFT_BIAS))
        later = _coin()
        moved = shop.operations[rival, JOB] if later else job
        first, last = shift_job(shop, editor, moved, ticks if later else -ticks, _coin())
        return first, last, max(last, shown)
    source, goal = (at, first) if _coin() else (first, at)
    shift(shop, trial.order, editor.carried, source, goal, _coin())
    return first, at + 1, shown


@kernel
def anneal(
    shop: Shop,
    editor: Editor,
    by_tardiness: bool,
    late: bool,
    temperature: float,
    seed: int,
    trials: int,
) -> None:
    """`by_tardiness` ranks schedules; `late` says that moves should aim at late orders."""
    shop = borrowed(shop)
    editor = borrowed(editor)
    np.random.seed(seed)
    current = editor.current
    trial = editor.trial
    whole = len(editor.current.order)
    copy_from(current, trial, 0, whole)
    index_from(shop, editor, 0)
    for _ in range(trials):
        first, last, shown = _propose(shop, editor, late)
        allowance = -temperature * np.log(1.0 - np.random.random())
        rewind(shop, trial, first)
        reached = first
        length = trial.length[0]
        hopeless = False
        while reached < length and not hopeless:
            stop = min(length, max(reached, last, shown) + STRIDE)
            place_range(shop, trial, reached, stop)
            reached = stop
            # What is behind by now, with the gain already counted, hardly ever catches up.
            behind = running_cost(trial, stop) - running_cost(current, stop)
            hopeless = by_tardiness and stop < length and behind > allowance + temperature
        if not hopeless:
            settle_score(shop, trial)
        if hopeless or trial.score[COST] > current.score[COST] + allowance:
            copy_from(current, trial, first, max(last, reached) if hopeless else whole)
            continue
        copy_from(trial, current, first, whole)
        index_from(shop, editor, first)
        if is_better(current.score, editor.best.score, by_tardiness):
            copy_from(current, editor.best, 0, whole)
