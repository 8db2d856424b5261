"""Simulated annealing on a list with crews: the list annealer's moves, and wishes for people."""

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.anneal import STRIDE, _propose, _subject
from scheduling.engine.kernels.crew_placing import (
    BOOKED,
    FIXED_TASK,
    LAST_ROW,
    TEAM,
    book_fixed,
    place_crewed,
    wishes_of,
)
from scheduling.engine.kernels.crew_roster import (
    FIRST_MEMBER,
    FROM,
    LAST_MEMBER,
    NOBODY,
    TO,
    Roster,
    book_until,
    copy_stints,
)
from scheduling.engine.kernels.crew_stints import RUNNER, SETTER, WISHES
from scheduling.engine.kernels.moves import Editor, index_from
from scheduling.engine.kernels.placing import copy_from, rewind
from scheduling.engine.kernels.scores import is_better, running_cost, settle_score
from scheduling.engine.kernels.shop import Shop

WISH_CHANCE = 0.2
# Of changes to wishes: those for fixed work, and those that take an operation's wishes back.
FIXED_WORK_CHANCE = 0.1
NO_WISH_CHANCE = 0.3
# The wish goes to the operation that held the subject up, or is for its setup and run together.
RIVAL_CHANCE = 0.6
WHOLE_TASK_CHANCE = 0.5


@kernel
def _change_wish(roster: Roster, wishes: np.ndarray, task: int, team: int) -> None:
    first = roster.teams[team, FIRST_MEMBER]
    size = roster.teams[team, LAST_MEMBER] - first
    if not size or np.random.random() < NO_WISH_CHANCE:
        for kind in range(WISHES):
            wishes[WISHES * task + kind] = NOBODY
        return
    person = roster.members[first + np.random.randint(size)]
    if np.random.random() < WHOLE_TASK_CHANCE:
        wishes[WISHES * task + SETTER] = person
        wishes[WISHES * task + RUNNER] = person
    else:
        wishes[WISHES * task + np.random.randint(WISHES)] = person


@kernel
def _task_to_change(shop: Shop, editor: Editor, late: bool) -> tuple[int, int]:
    """An operation on the way to trouble, or the one that held it up, and its team."""
    placed = editor.current.placed
    op = _subject(shop, editor, late)
    rival = placed[op, k.BEFORE_ON_MACHINE]
    if rival < len(editor.position) and np.random.random() < RIVAL_CHANCE:
        op = rival
    return op, shop.options[placed[op, k.OPTION], k.RESOURCE]


@kernel
def _has_same_times(stints: np.ndarray, kept: np.ndarray, rows: int) -> bool:
    same = True
    for row in range(rows):
        same &= stints[row, FROM] == kept[row, FROM] and stints[row, TO] == kept[row, TO]
    return same


@kernel
def _copy_wishes(source: np.ndarray, target: np.ndarray, first: int, last: int) -> None:
    for index in range(first, last):
        target[index] = source[index]


@kernel
def anneal_crewed(
    shop: Shop,
    editor: Editor,
    roster: Roster,
    fixed: np.ndarray,
    kept: np.ndarray,
    aims: tuple[bool, bool],
    temperature: float,
    seed: int,
    trials: int,
) -> None:
    """`roster` has the current list booked, and `kept` a copy of its stints.

    `aims` say whether schedules are ranked by tardiness, and whether moves aim at late orders.
    Between trials, whatever is booked agrees with `kept`. Fixed work may change hands, not times.
    """
    shop = borrowed(shop)
    editor = borrowed(editor)
    roster = borrowed(roster)
    by_tardiness, late = aims
    np.random.seed(seed)
    current = editor.current
    trial = editor.trial
    wishes = wishes_of(trial)
    whole = len(current.order)
    fixed_rows = fixed[len(fixed) - 1, LAST_ROW] if len(fixed) else 0
    index_from(shop, editor, 0)
    for _ in range(trials):
        task = k.NONE
        is_fixed = False
        if np.random.random() < WISH_CHANCE:
            task, team = _task_to_change(shop, editor, late)
            first = editor.position[task]
            last = first + 1
            shown = editor.position[editor.chain[0]]
            is_fixed = shop.operations[task, k.PINNED_START] >= 0
            if len(fixed) and np.random.random() < FIXED_WORK_CHANCE:
                own = np.random.randint(len(fixed))
                task, team = fixed[own, FIXED_TASK], fixed[own, TEAM]
                is_fixed = True
            _change_wish(roster, wishes, task, team)
        else:
            first, last, shown = _propose(shop, editor, late)
        allowance = -temperature * np.log(1.0 - np.random.random())

        hopeless = False
        if is_fixed:
            first = 0
            first_row = 0
            hopeless = not book_fixed(roster, shop.spans, fixed, wishes)
            hopeless |= not _has_same_times(roster.stints, kept, fixed_rows)
        else:
            first_row = current.placed[current.order[first - 1], BOOKED] if first else fixed_rows
            copy_stints(kept, roster.booked[0], first_row, roster.stints, roster.booked[0])
            book_until(roster, first_row)
        rewind(shop, trial, first)
        reached = first
        length = trial.length[0]
        while reached < length and not hopeless:
            stop = min(length, max(reached, last, shown) + STRIDE)
            hopeless = not place_crewed(shop, trial, roster, fixed, reached, stop)
            reached = stop
            behind = running_cost(trial, stop) - running_cost(current, stop)
            hopeless |= by_tardiness and stop < length and behind > allowance + temperature
        if not hopeless:
            settle_score(shop, trial)

        wish_range = (WISHES * max(0, task), WISHES * (task + 1))
        if hopeless or trial.score[k.COST] > current.score[k.COST] + allowance:
            copy_from(current, trial, first, max(last, reached) if hopeless else whole)
            _copy_wishes(wishes_of(current), wishes, *wish_range)
            book_until(roster, first_row)
            if is_fixed:
                book_fixed(roster, shop.spans, fixed, wishes)
            continue
        copy_from(trial, current, first, whole)
        _copy_wishes(wishes, wishes_of(current), *wish_range)
        copy_stints(roster.stints, first_row, roster.booked[0], kept, first_row)
        index_from(shop, editor, first)
        if is_better(current.score, editor.best.score, by_tardiness):
            copy_from(current, editor.best, 0, whole)
            _copy_wishes(wishes, wishes_of(editor.best), 0, len(wishes))
