"""Time a list with crews: each operation goes last on its machine, and into any gap of a person's day.

Such a `Sequence` is wider than others. Its `choice` goes on with each task's wishes for people, and
`placed` has three more columns. Where an operation waited for a person, `BEFORE_ON_MACHINE` names
the operation that had them, so that the search's moves aim at that one.
"""

import numpy as np

from plant.solving.compiling import borrowed, kernel, separate_kernel
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_roster import (
    FROM,
    NOBODY,
    PERSON,
    TO,
    Roster,
    book_until,
    copy_stints,
)
from scheduling.engine.kernels.crew_stints import NO_ROOM, NO_TIME, Work, find_stints
from scheduling.engine.kernels.part_lots import unstarved_start
from scheduling.engine.kernels.placing import rewind, work_through
from scheduling.engine.kernels.scores import settle_score
from scheduling.engine.kernels.shop import NEVER, NONE, Sequence, Shop
from scheduling.engine.kernels.supply import (
    arrival,
    components_finish,
    feeding_lot,
    lot_of,
    transfer_time,
)

# The further columns of `Sequence.placed`: the operation's rows of stints, the number of stints
# that are booked once it is placed, and the last person on it.
CREWED_COLUMNS = k.PLACED_COLUMNS + 4
FIRST_STINT, LAST_STINT, BOOKED, LAST_PERSON = range(k.PLACED_COLUMNS, CREWED_COLUMNS)
# Fixed work is under way or pinned to a time. Its table has the fields of `Work`, then its rows.
FIXED_COLUMNS = 8
FIXED_TASK, TEAM, FIXED_SPAN, READY, SETUP_LEFT, RUN_LEFT, FIRST_ROW, LAST_ROW = range(
    FIXED_COLUMNS
)

# An option, its start, end and last span, the row after its stints, and what kept a person from it.
Landing = tuple[int, int, int, int, int, int]


@kernel
def wishes_of(sequence: Sequence) -> np.ndarray:
    return sequence.choice[len(sequence.order) :]


@separate_kernel
def book_fixed(roster: Roster, spans: np.ndarray, fixed: np.ndarray, wishes: np.ndarray) -> bool:
    """Begin the roster anew with the fixed work. False if it has too few rows."""
    row = 0
    book_until(roster, row)
    for own in fixed:
        work = Work(
            own[FIXED_TASK],
            own[TEAM],
            own[FIXED_SPAN],
            own[READY],
            own[SETUP_LEFT],
            own[RUN_LEFT],
            NOBODY,
        )
        own[FIRST_ROW] = row
        row, _, _ = find_stints(roster, spans, work, wishes, row)
        if row == NO_ROOM:
            return False
        own[LAST_ROW] = row
        book_until(roster, row)
    return True


@kernel
def _fed_start(
    shop: Shop,
    placed: np.ndarray,
    stints: np.ndarray,
    op: int,
    option: int,
    in_job: int,
    rows: tuple[int, int],
    start: int,
    setup: int,
) -> int:
    """`start` if work in these rows never lacks pieces, or else about when it would not."""
    first, last = rows
    stints[last, FROM] = stints[last - 1, TO] if last > first else start
    stints[last, TO] = NEVER
    lot = feeding_lot(shop, placed, op, in_job)
    job = shop.operations[op, k.JOB]
    cell = shop.resources[shop.options[option, k.RESOURCE], k.CELL]
    if placed[in_job, k.DEPTH]:
        feeder_spans = stints
        feeder_span = placed[in_job, LAST_STINT] - 1
        end = placed[in_job, k.END]
        wait = shop.options[lot, k.WAIT]
    else:
        feeder_spans = shop.feeder_spans
        feeder_span = shop.jobs[job, k.FEEDER_SPAN]
        end = shop.jobs[job, k.FEEDER_END]
        wait = shop.jobs[job, k.FEEDER_WAIT]
    return unstarved_start(
        feeder_spans,
        feeder_span,
        end,
        lot_of(shop, lot),
        wait + transfer_time(shop, placed, op, in_job, cell),
        stints,
        first,
        start,
        setup,
        lot_of(shop, option),
    )


@kernel
def _lot_ready(shop: Shop, sequence: Sequence, op: int, option: int, in_job: int) -> int:
    """When the lot and its components are there. For batches, a time before the first comes."""
    placed = sequence.placed
    ready = components_finish(shop, sequence, shop.operations[op, k.JOB])
    if feeding_lot(shop, placed, op, in_job) != NONE:
        return max(ready, placed[in_job, k.START if placed[in_job, k.DEPTH] else k.END])
    cell = shop.resources[shop.options[option, k.RESOURCE], k.CELL]
    return max(ready, arrival(shop, placed, op, in_job, cell))


@kernel
def _first_fit(
    shop: Shop, sequence: Sequence, roster: Roster, work: Work, option: int, in_job: int, row: int
) -> Landing:
    """The work's earliest stints. If it is fed with batches, the earliest that never lack pieces.

    A later start may meet other people and other pauses, so the least one is closed in on.
    """
    op, team, first_span, at, setup, run, person = work
    is_fed = feeding_lot(shop, sequence.placed, op, in_job) != NONE
    too_early = at - 1
    late_enough = NO_TIME
    while True:
        attempt = Work(op, team, first_span, at, setup, run, person)
        last, span, held_up_by = find_stints(roster, shop.spans, attempt, wishes_of(sequence), row)
        if last == NO_ROOM or last == len(roster.stints):
            return option, at, at, span, NO_ROOM, NOBODY
        if last > row:
            start, end = roster.stints[row, FROM], roster.stints[last - 1, TO]
        else:
            start, end, span = work_through(shop.spans, span, at, 0)
        if not is_fed:
            return option, start, end, span, last, held_up_by
        least = _fed_start(
            shop, sequence.placed, roster.stints, op, option, in_job, (row, last), start, setup
        )
        is_guess = late_enough == NO_TIME
        if least > start:
            too_early = start
        elif at <= too_early + 1:
            return option, start, end, span, last, held_up_by
        else:
            late_enough = at
        if is_guess:
            at = least if least > start else at - 1
        else:
            at = min(late_enough, (too_early + late_enough + 1) // 2)


@kernel
def _land(
    shop: Shop, sequence: Sequence, roster: Roster, op: int, option: int, ready: int, row: int
) -> Landing:
    """Where an operation lands on this option, clear of pinned work. Its stints go from `row` on."""
    placed = sequence.placed
    resource = shop.options[option, k.RESOURCE]
    on_machine = sequence.last[resource]
    in_job = sequence.last[len(shop.resources) + shop.operations[op, k.JOB]]
    family = shop.operations[on_machine, k.FAMILY]
    at = shop.resources[resource, k.FIRST_RESERVED]
    last = shop.resources[resource, k.LAST_RESERVED]
    while at < last and shop.reserved[at, 0] < placed[on_machine, k.END]:
        at += 1
    while True:
        saves_setup = family == shop.operations[op, k.FAMILY]
        work = Work(
            op,
            resource,
            placed[on_machine, k.SPAN],
            ready,
            shop.options[option, k.SHORT_SETUP if saves_setup else k.SETUP],
            shop.options[option, k.RUN],
            placed[on_machine, LAST_PERSON],
        )
        landing = _first_fit(shop, sequence, roster, work, option, in_job, row)
        _, start, end, _, _, _ = landing
        if at == last or (end <= shop.reserved[at, 0] and start < shop.reserved[at, 0]):
            return landing
        ready = max(ready, shop.reserved[at, 1])
        family = shop.reserved[at, 2]
        at += 1


@separate_kernel
def best_landing(shop: Shop, sequence: Sequence, roster: Roster, op: int) -> Landing:
    """On the option that finishes first, and idles its machine least. Its stints follow the booked."""
    shop = borrowed(shop)
    sequence = borrowed(sequence)
    roster = borrowed(roster)
    first = shop.operations[op, k.FIRST_OPTION]
    last = shop.operations[op, k.LAST_OPTION]
    booked = roster.booked[0]
    best = (
        first,
        shop.operations[op, k.PINNED_START],
        shop.operations[op, k.PINNED_END],
        0,
        booked,
        NOBODY,
    )
    if shop.operations[op, k.PINNED_START] >= 0:
        return best
    if sequence.choice[op] >= 0:
        first = sequence.choice[op]
        last = first + 1
    in_job = sequence.last[len(shop.resources) + shop.operations[op, k.JOB]]
    best_finish = NO_TIME
    best_free = 0
    row = booked
    for option in range(first, last):
        free = sequence.placed[sequence.last[shop.options[option, k.RESOURCE]], k.END]
        ready = max(free, _lot_ready(shop, sequence, op, option, in_job))
        wait = shop.options[option, k.WAIT]
        least_work = shop.options[option, k.SHORT_SETUP] + shop.options[option, k.RUN]
        if ready + least_work + wait > best_finish:
            continue
        landing = _land(shop, sequence, roster, op, option, ready, row)
        _, start, end, span, last_row, held_up_by = landing
        if last_row == NO_ROOM:
            return landing
        if end + wait < best_finish or (end + wait == best_finish and free > best_free):
            copy_stints(roster.stints, row, last_row, roster.stints, booked)
            row = booked + last_row - row
            best = (option, start, end, span, row, held_up_by)
            best_finish = end + wait
            best_free = free
    return best


@kernel
def _missed_by(shop: Shop, sequence: Sequence, roster: Roster, fixed: np.ndarray, op: int) -> int:
    """How much too early a pinned step is for its lot, or `NO_ROOM`. Also notes its stints' rows."""
    placed = sequence.placed
    for own in fixed:
        if own[FIXED_TASK] == op:
            placed[op, FIRST_STINT] = own[FIRST_ROW]
            placed[op, LAST_STINT] = own[LAST_ROW]
    option = placed[op, k.OPTION]
    in_job = placed[op, k.BEFORE_IN_JOB]
    start = placed[op, k.START]
    ready = max(start, _lot_ready(shop, sequence, op, option, in_job))
    if feeding_lot(shop, placed, op, in_job) != NONE:
        first = roster.booked[0]
        last = first + placed[op, LAST_STINT] - placed[op, FIRST_STINT]
        if last >= len(roster.stints):
            return NO_ROOM
        stints = roster.stints
        copy_stints(stints, placed[op, FIRST_STINT], placed[op, LAST_STINT], stints, first)
        setup = shop.options[option, k.SETUP]
        fed = _fed_start(shop, placed, stints, op, option, in_job, (first, last), start, setup)
        ready = max(ready, fed)
    return ready - start


@separate_kernel
def settle(
    shop: Shop,
    sequence: Sequence,
    roster: Roster,
    fixed: np.ndarray,
    position: int,
    landing: Landing,
) -> bool:
    """Put the operation at this position where it landed. False if the roster has too few rows."""
    shop = borrowed(shop)
    sequence = borrowed(sequence)
    roster = borrowed(roster)
    option, start, end, span, last_row, held_up_by = landing
    if last_row == NO_ROOM:
        return False
    op = sequence.order[position]
    placed = sequence.placed
    job = shop.operations[op, k.JOB]
    resource = shop.options[option, k.RESOURCE]
    in_job = sequence.last[len(shop.resources) + job]
    cell = shop.resources[resource, k.CELL]
    placed[op, k.START] = start
    placed[op, k.END] = end
    placed[op, k.OPTION] = option
    placed[op, k.SPAN] = span
    placed[op, k.BEFORE_ON_MACHINE] = sequence.last[resource]
    if 0 <= held_up_by < len(sequence.order) and shop.operations[held_up_by, k.PINNED_START] < 0:
        placed[op, k.BEFORE_ON_MACHINE] = held_up_by
    placed[op, k.BEFORE_IN_JOB] = in_job
    placed[op, k.LOT_CELL] = placed[in_job, k.LOT_CELL] if cell == NONE else cell
    placed[op, k.DEPTH] = placed[in_job, k.DEPTH] + 1
    placed[op, FIRST_STINT] = roster.booked[0]
    placed[op, LAST_STINT] = last_row
    placed[op, BOOKED] = last_row
    placed[op, LAST_PERSON] = NOBODY
    for row in range(roster.booked[0], last_row):
        if roster.stints[row, PERSON] != NOBODY:
            placed[op, LAST_PERSON] = roster.stints[row, PERSON]
    book_until(roster, last_row)

    totals = sequence.totals
    missed = 0
    if shop.operations[op, k.PINNED_START] < 0:
        sequence.last[resource] = op
    else:
        missed = _missed_by(shop, sequence, roster, fixed, op)
    sequence.last[len(shop.resources) + job] = op
    finished = end + shop.options[option, k.WAIT]
    late = 0
    if placed[op, k.DEPTH] == shop.operations[op, k.PLAN_SIZE]:
        late = max(0, finished - shop.jobs[job, k.DUE])
    totals[position + 1, k.VIOLATION] = totals[position, k.VIOLATION] + missed
    totals[position + 1, k.TARDINESS] = totals[position, k.TARDINESS] + shop.weight[job] * late
    totals[position + 1, k.MAKESPAN] = max(totals[position, k.MAKESPAN], finished)
    return missed != NO_ROOM


@kernel
def place_crewed(
    shop: Shop, sequence: Sequence, roster: Roster, fixed: np.ndarray, first: int, last: int
) -> bool:
    for position in range(first, last):
        landing = best_landing(shop, sequence, roster, sequence.order[position])
        if not settle(shop, sequence, roster, fixed, position, landing):
            return False
    return True


@kernel
def decode_crewed(shop: Shop, sequence: Sequence, roster: Roster, fixed: np.ndarray) -> bool:
    """Time the whole list, after the fixed work is booked. False if the roster has too few rows."""
    shop = borrowed(shop)
    sequence = borrowed(sequence)
    roster = borrowed(roster)
    rewind(shop, sequence, 0)
    if not place_crewed(shop, sequence, roster, fixed, 0, sequence.length[0]):
        return False
    settle_score(shop, sequence)
    return True
