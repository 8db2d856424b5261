"""The one rule for who works on a task, and when.

A person keeps a task until its setup or its run ends, they leave, or the machine closes. So each
stint needs someone who is free for all of it, in any gap of their day. Work may stand paused only
after a leaving or a closing, so a setup is put off until someone can go straight on with the run.
"""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import borrowed, kernel, separate_kernel
from scheduling.engine.kernels.crew_roster import (
    ATTENDANCE,
    FIRST_MEMBER,
    FROM,
    IS_SETUP,
    LAST_MEMBER,
    LOAD,
    MADE_BY,
    NEXT,
    NOBODY,
    PERSON,
    SHARE,
    TASK,
    TIME,
    TO,
    UNMANNED,
    WHOLE,
    Roster,
    hours_at,
    mark_at,
)

# Later than any stint.
NO_TIME = 2**62
# What `find_stints` returns for a count, if the roster has too few rows.
NO_ROOM = -1

# A task may wish for the person who begins its setup, its run, and each stint after a break.
WISHES = 3
SETTER, RUNNER, RELIEF = range(WISHES)

# Of those who can start at the same time, the one with the most points gets the work.
POINTS_HAD_IT = 8
POINTS_TENDS_ANOTHER = 4
POINTS_STAYS = 2
POINTS_IS_THERE = 1


class Work(NamedTuple):
    """`span` is a row of the machine's open time, not after `ready`. `person` was last at it."""

    task: int
    team: int
    span: int
    ready: int
    setup: int
    run: int
    person: int


@kernel
def _first_gap(
    roster: Roster,
    spans: np.ndarray,
    span: int,
    person: int,
    at: int,
    ticks: int,
    share: int,
    before: int,
) -> tuple[int, int, int]:
    """When the person can first take a stint, when it must break off, and the task in the way."""
    marks = roster.marks
    in_the_way = NOBODY
    while at < before:
        while spans[span, 1] <= at:
            span += 1
        hours = hours_at(roster, person, at)
        at = max(at, spans[span, 0], roster.hours[hours, 0])
        limit = min(spans[span, 1], roster.hours[hours, 1])
        if at >= min(limit, before):
            continue
        end = min(limit, at + ticks)
        mark = mark_at(roster, person, at)
        while marks[mark, TIME] < end and marks[mark, LOAD] + share <= WHOLE:
            mark = marks[mark, NEXT]
        if marks[mark, TIME] >= end:
            return at, limit, in_the_way
        while marks[mark, LOAD] + share > WHOLE:
            mark = marks[mark, NEXT]
        at = marks[mark, TIME]
        in_the_way = marks[mark, MADE_BY]
    return NO_TIME, NO_TIME, in_the_way


@kernel
def _next_stint(
    roster: Roster, spans: np.ndarray, work: Work, ticks: int, share: int, wish: int
) -> tuple[int, int, int, int]:
    """The person who can start first, and what `_first_gap` says of them. A wish is waited for."""
    span = work.span
    while spans[span, 1] <= work.ready:
        span += 1
    at = max(work.ready, spans[span, 0])
    if share == 0:
        return NOBODY, at, spans[span, 1], NOBODY
    first = roster.teams[work.team, FIRST_MEMBER]
    last = roster.teams[work.team, LAST_MEMBER]
    if wish != NOBODY:
        for member in range(first, last):
            if roster.members[member] == wish:
                first = member
                last = member + 1
                break
    best = (NOBODY, NO_TIME, NO_TIME, NOBODY)
    best_start = NO_TIME
    best_points = 0
    still_to_win = POINTS_STAYS + (POINTS_TENDS_ANOTHER if share < WHOLE else 0)
    for member in range(first, last):
        person = roster.members[member]
        points = POINTS_HAD_IT * roster.had[work.task, person]
        if person == work.person:
            points += POINTS_IS_THERE
        before = best_start + 1 if points + still_to_win > best_points else best_start
        start, limit, in_the_way = _first_gap(roster, spans, span, person, at, ticks, share, before)
        if start == NO_TIME:
            continue
        if limit >= min(start + ticks, spans[span, 1]):
            points += POINTS_STAYS
        # Filling up one person's share leaves another whole, as a setup needs them.
        if share < WHOLE and roster.marks[mark_at(roster, person, start), LOAD] > 0:
            points += POINTS_TENDS_ANOTHER
        if start < best_start or points > best_points:
            best = (person, start, limit, in_the_way)
            best_start = start
            best_points = points
    return best


@separate_kernel
def find_stints(
    roster: Roster, spans: np.ndarray, work: Work, wishes: np.ndarray, first: int
) -> tuple[int, int, int]:
    """Write the work's earliest stints from row `first` on, without booking them.

    Returns the row after the last, the span in which the last lies, and the task that last kept
    a person from this one. Work that needs no one has stints too, of `NOBODY`.
    """
    roster = borrowed(roster)
    stints = roster.stints
    task, team, span, at, setup_left, run_left, person = work
    attendance = roster.teams[team, ATTENDANCE]
    row = first
    held_up_by = NOBODY
    last_limit = at
    while setup_left + run_left > 0:
        if row == len(stints):
            return NO_ROOM, span, NOBODY
        is_setup = setup_left > 0
        ticks = setup_left if is_setup else run_left
        share = WHOLE if is_setup and attendance != UNMANNED else max(0, attendance)
        kind = SETTER if is_setup else RUNNER
        if ticks < (work.setup if is_setup else work.run):
            kind = RELIEF
        rest = Work(task, team, span, at, setup_left, run_left, person)
        wish = wishes[WISHES * task + kind]
        found, start, limit, in_the_way = _next_stint(roster, spans, rest, ticks, share, wish)
        if in_the_way != NOBODY:
            held_up_by = in_the_way
        if at < min(start, last_limit):
            # Nobody can go on from the setup, so its last stint is tried again, later.
            row -= 1
            setup_left = stints[row, TO] - stints[row, FROM]
            at = min(start, last_limit) - setup_left
            last_limit = at
            continue
        while spans[span, 1] <= start:
            span += 1
        at = min(limit, start + ticks)
        last_limit = limit
        stints[row, FROM] = start
        stints[row, TO] = at
        stints[row, PERSON] = found
        stints[row, SHARE] = share
        stints[row, IS_SETUP] = is_setup
        stints[row, TASK] = task
        row += 1
        if found != NOBODY:
            person = found
        if is_setup:
            setup_left -= at - start
        else:
            run_left -= at - start
    return row, span, held_up_by
