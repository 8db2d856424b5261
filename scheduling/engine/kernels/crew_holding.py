"""Time a list with crews, but leave each step just as it was unless something has disturbed it."""

from typing import NamedTuple

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_placing import best_landing, settle
from scheduling.engine.kernels.crew_roster import (
    FROM,
    LOAD,
    NEXT,
    NOBODY,
    PERSON,
    SHARE,
    TIME,
    TO,
    WHOLE,
    Roster,
    mark_at,
)
from scheduling.engine.kernels.crew_stints import NO_ROOM
from scheduling.engine.kernels.placing import rewind
from scheduling.engine.kernels.scores import settle_score
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.kernels.supply import arrival, components_finish, feeding_lot

FORMER_COLUMNS = 4
WAS_START, WAS_END, WAS_FIRST_STINT, WAS_LAST_STINT = range(FORMER_COLUMNS)


class Former(NamedTuple):
    """`times` has a row for each operation, which leads to its `stints`, as a roster has them.

    The `loose` operations are placed anew in any case. `changed` notes those that land elsewhere,
    and has room for the stand-ins.
    """

    times: np.ndarray
    stints: np.ndarray
    loose: np.ndarray
    changed: np.ndarray


@kernel
def _follows_a_change(shop: Shop, sequence: Sequence, changed: np.ndarray, op: int) -> bool:
    last = sequence.last
    jobs_from = len(shop.resources)
    job = shop.operations[op, k.JOB]
    follows = changed[last[shop.options[sequence.choice[op], k.RESOURCE]]]
    follows |= changed[last[jobs_from + job]]
    for index in range(shop.component_start[job], shop.component_start[job + 1]):
        follows |= changed[last[jobs_from + shop.components[index]]]
    return follows


@kernel
def _can_still_start(shop: Shop, sequence: Sequence, op: int, start: int) -> bool:
    """False also where that is hard to tell: for work fed with batches, and between pins."""
    placed = sequence.placed
    job = shop.operations[op, k.JOB]
    in_job = sequence.last[len(shop.resources) + job]
    number = shop.options[sequence.choice[op], k.RESOURCE]
    resource = shop.resources[number]
    has_pins = resource[k.LAST_RESERVED] > resource[k.FIRST_RESERVED]
    if has_pins or feeding_lot(shop, placed, op, in_job) != k.NONE:
        return False
    ready = max(
        placed[sequence.last[number], k.END],
        arrival(shop, placed, op, in_job, resource[k.CELL]),
        components_finish(shop, sequence, job),
    )
    return ready <= start


@kernel
def _people_are_free(roster: Roster, stints: np.ndarray, first: int, last: int) -> bool:
    marks = roster.marks
    for row in range(first, last):
        if stints[row, PERSON] == NOBODY:
            continue
        mark = mark_at(roster, stints[row, PERSON], stints[row, FROM])
        while marks[mark, TIME] < stints[row, TO]:
            if marks[mark, LOAD] + stints[row, SHARE] > WHOLE:
                return False
            mark = marks[mark, NEXT]
    return True


@kernel
def _as_it_was(
    shop: Shop, sequence: Sequence, roster: Roster, former: Former, op: int
) -> tuple[int, int, int, int, int, int]:
    """Its former landing, with its stints written after the booked ones."""
    start, end, first, last = former.times[op]
    option = sequence.choice[op]
    span = sequence.placed[sequence.last[shop.options[option, k.RESOURCE]], k.SPAN]
    while shop.spans[span, 1] < end:
        span += 1
    row = roster.booked[0]
    if row + last - first >= len(roster.stints):
        return option, start, end, span, NO_ROOM, NOBODY
    for own in range(first, last):
        for column in range(roster.stints.shape[1]):
            roster.stints[row, column] = former.stints[own, column]
        row += 1
    return option, start, end, span, row, NOBODY


@kernel
def decode_holding(
    shop: Shop, sequence: Sequence, roster: Roster, fixed: np.ndarray, former: Former
) -> bool:
    """As `decode_crewed`, for a list in which every operation has its `choice`."""
    shop = borrowed(shop)
    sequence = borrowed(sequence)
    roster = borrowed(roster)
    rewind(shop, sequence, 0)
    former.changed[:] = False
    for position in range(sequence.length[0]):
        op = sequence.order[position]
        start, end, first, last = former.times[op]
        stays = not former.loose[op] and _people_are_free(roster, former.stints, first, last)
        if stays and _follows_a_change(shop, sequence, former.changed, op):
            stays = _can_still_start(shop, sequence, op, start)
        if stays:
            landing = _as_it_was(shop, sequence, roster, former, op)
        else:
            landing = best_landing(shop, sequence, roster, op)
            # When batches are ready depends on the pauses between its start and its end too.
            sends_batches = len(shop.lots) > 0 and shop.lots[landing[0], k.BATCH] > 0
            former.changed[op] = sends_batches or landing[1] != start or landing[2] != end
        if not settle(shop, sequence, roster, fixed, position, landing):
            return False
    settle_score(shop, sequence)
    return True
