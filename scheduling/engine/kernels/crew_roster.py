"""People's time as arrays: who may run what, when they are at work, and what they are booked for."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import borrowed, kernel, separate_kernel

NOBODY = -1
# A whole person. Shares are whole numbers, so that their sums are exact.
WHOLE = 1_000_000_000

# The columns of `Roster.teams`. A team whose `ATTENDANCE` is `UNMANNED` needs no setter either.
TEAM_COLUMNS = 3
FIRST_MEMBER, LAST_MEMBER, ATTENDANCE = range(TEAM_COLUMNS)
UNMANNED = -1
# The columns of `Roster.people`: the first row of their hours, and where they were last looked up.
PERSON_COLUMNS = 3
FIRST_HOURS, HOURS_CURSOR, MARK_CURSOR = range(PERSON_COLUMNS)
# The columns of `Roster.stints`. The first two are a span.
STINT_COLUMNS = 6
FROM, TO, PERSON, SHARE, IS_SETUP, TASK = range(STINT_COLUMNS)
# The columns of `Roster.marks`. `LOAD` holds from `TIME` until the next mark.
MARK_COLUMNS = 5
TIME, LOAD, PREVIOUS, NEXT, MADE_BY = range(MARK_COLUMNS)
UNUSED = -2


class Roster(NamedTuple):
    """A team is the people who may run one copy of a machine, the least needed elsewhere first.

    A task is an operation, or work under way. `had` says who had each task in the last schedule.
    The first `booked[0]` of the `stints` are booked, and are taken back last to first.
    Each person's load is a linked list of `marks`. Stint i may add the marks 2i and 2i + 1,
    and the last marks are the two ends of each person's list.
    """

    teams: np.ndarray
    members: np.ndarray
    hours: np.ndarray
    had: np.ndarray
    people: np.ndarray
    stints: np.ndarray
    marks: np.ndarray
    booked: np.ndarray


@kernel
def hours_at(roster: Roster, person: int, moment: int) -> int:
    """The row of the person's first span at work that ends after this moment."""
    row = roster.people[person, HOURS_CURSOR]
    while roster.hours[row, 1] <= moment:
        row += 1
    while row > roster.people[person, FIRST_HOURS] and roster.hours[row - 1, 1] > moment:
        row -= 1
    roster.people[person, HOURS_CURSOR] = row
    return row


@kernel
def mark_at(roster: Roster, person: int, moment: int) -> int:
    """The mark that gives the person's load at this moment."""
    marks = roster.marks
    mark = roster.people[person, MARK_CURSOR]
    while marks[mark, TIME] > moment:
        mark = marks[mark, PREVIOUS]
    while marks[marks[mark, NEXT], TIME] <= moment:
        mark = marks[mark, NEXT]
    roster.people[person, MARK_CURSOR] = mark
    return mark


@kernel
def _add_load(roster: Roster, stint: int, share: int) -> None:
    marks = roster.marks
    mark = mark_at(roster, roster.stints[stint, PERSON], roster.stints[stint, FROM])
    while marks[mark, TIME] < roster.stints[stint, TO]:
        marks[mark, LOAD] += share
        mark = marks[mark, NEXT]


@kernel
def _book(roster: Roster, stint: int) -> None:
    marks = roster.marks
    for side in range(2):
        moment = roster.stints[stint, side]
        before = mark_at(roster, roster.stints[stint, PERSON], moment)
        mark = 2 * stint + side
        if marks[before, TIME] == moment:
            marks[mark, TIME] = UNUSED
            continue
        marks[mark, TIME] = moment
        marks[mark, LOAD] = marks[before, LOAD]
        marks[mark, PREVIOUS] = before
        marks[mark, NEXT] = marks[before, NEXT]
        marks[mark, MADE_BY] = roster.stints[stint, TASK]
        marks[marks[before, NEXT], PREVIOUS] = mark
        marks[before, NEXT] = mark
    _add_load(roster, stint, roster.stints[stint, SHARE])


@kernel
def _take_back(roster: Roster, stint: int) -> None:
    marks = roster.marks
    _add_load(roster, stint, -roster.stints[stint, SHARE])
    for mark in range(2 * stint, 2 * stint + 2):
        if marks[mark, TIME] != UNUSED:
            marks[marks[mark, PREVIOUS], NEXT] = marks[mark, NEXT]
            marks[marks[mark, NEXT], PREVIOUS] = marks[mark, PREVIOUS]
            roster.people[roster.stints[stint, PERSON], MARK_CURSOR] = marks[mark, PREVIOUS]


@separate_kernel
def book_until(roster: Roster, count: int) -> None:
    """Book stints, or take them back, until just the first `count` are booked."""
    roster = borrowed(roster)
    for stint in range(roster.booked[0], count):
        if roster.stints[stint, PERSON] != NOBODY:
            _book(roster, stint)
    for stint in range(roster.booked[0] - 1, count - 1, -1):
        if roster.stints[stint, PERSON] != NOBODY:
            _take_back(roster, stint)
    roster.booked[0] = count


@kernel
def copy_stints(source: np.ndarray, first: int, last: int, target: np.ndarray, to: int) -> None:
    for offset in range(last - first):
        for column in range(STINT_COLUMNS):
            target[to + offset, column] = source[first + offset, column]
