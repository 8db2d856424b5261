"""The records that the event loop reads and writes. Times are minutes from a Monday's midnight."""

from typing import NamedTuple

import numpy as np

WEEK = 7 * 24 * 60.0
NONE = -1
# The calendar of all that never closes.
ALWAYS_OPEN = 0
# Rounding must not leave a sliver of work, of a piece or of a person.
SLIVER = 1e-9

# What a lot's time is spent on. Waiting is whatever the others leave.
USES_OF_TIME = ("queue", "people", "setup", "run", "closed", "transfer", "outside")
IN_QUEUE, FOR_PEOPLE, IN_SETUP, IN_RUN, CLOSED, IN_TRANSFER, OUTSIDE = range(len(USES_OF_TIME))


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# `run` is for the whole lot. `delay` follows the step, and `transfer` is a part of it.
STEP = _record(
    queue=int,
    family=int,
    setup=float,
    run=float,
    pieces=float,
    load_size=float,
    batch=float,
    delay=float,
    transfer=float,
    outside=bool,
    last=bool,
)
# Its people are `crews[first_person:end_person]`, the least versatile first.
COPY = _record(
    queue=int, machine=int, calendar=int, attendance=float, first_person=int, end_person=int
)
QUEUE = _record(first_copy=int, end_copy=int, calendar=int)
OPENING = _record(minute=float, length=float, calendar=int)


class Shop(NamedTuple):
    """A plant as arrays. `openings` are those of one week, in order.

    A claim is a wish to start work: first one for each queue, then one for each copy, whose work
    has paused. `serves[person, claim]` says whether that person could meet it.
    """

    steps: np.ndarray
    copies: np.ndarray
    queues: np.ndarray
    openings: np.ndarray
    crews: np.ndarray
    person_calendar: np.ndarray
    serves: np.ndarray
    setup_saving: float


LOT = _record(arrival=float, end=float, first_visit=int)
# One lot at one step. Several of a lot's visits are under way at once if it moves in batches.
VISIT = _record(
    factor=float,
    arrived=float,
    sent=float,
    joined=float,
    closed_at_joining=float,
    step=np.int32,
    lot=np.int32,
    behind=np.int32,
    copy=np.int32,
    measured=bool,
    steady=bool,
)
# A stretch is the run from `done` pieces to `target`, and a spell is work without a break.
JOB = _record(
    visit=int,
    family=int,
    person=int,
    share=float,
    setup_left=float,
    run_left=float,
    done=float,
    target=float,
    spell=float,
    starved=bool,
    busy=float,
    waited=float,
    lots=int,
)
# `joined` and `started` count the lots that did so within the measured days.
LINE = _record(first=int, last=int, free_copies=int, joined=int, started=int)
CLAIM = _record(made=bool, worth_trying=bool, waiting_since=float, at=float, closed_at=float)
CALENDAR = _record(closes=float, closed_before=float)
# `pieces` have reached the visit `target`; or, below 0, the spell of copy `-1 - target` ends.
EVENT = _record(time=float, target=int, pieces=float)
CLOCK = _record(
    now=float, start=float, end=float, cutoff=float, events=int, claims=int, unfinished=int
)


class State(NamedTuple):
    """One replication. It is measured from the clock's `start` to its `end`."""

    clock: np.ndarray
    lots: np.ndarray
    visits: np.ndarray
    jobs: np.ndarray
    lines: np.ndarray
    claims: np.ndarray
    open_claims: np.ndarray
    calendars: np.ndarray
    given: np.ndarray
    events: np.ndarray
    time_spent: np.ndarray
