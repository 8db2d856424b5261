"""Crews for work that no list moves: what is under way, and what is pinned to a time."""

from collections.abc import Callable

import numpy as np

from plant.errors import InputError
from plant.text import tidy
from scheduling.engine.kernels import crew_placing as c
from scheduling.engine.kernels import crew_roster as r
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_roster import NOBODY, Roster
from scheduling.engine.kernels.crew_stints import RUNNER, SETTER, WISHES
from scheduling.engine.kernels.shop import NEVER, Shop
from scheduling.engine.model.people_arrays import Crews
from scheduling.engine.operations import Operation

# Where the first choice of people holds fixed work up, so many others are tried for each piece.
TRIES_FOR_A_TASK = 150
MOST_TRIES = 1500
# The start and end of each piece of fixed work, by its row.
Times = np.ndarray


def _times(roster: Roster, fixed: np.ndarray) -> Times:
    starts = roster.stints[fixed[:, c.FIRST_ROW], r.FROM]
    return np.column_stack([starts, roster.stints[fixed[:, c.LAST_ROW] - 1, r.TO]])


def _with_another_wish(crews: Crews, random: np.random.Generator) -> np.ndarray:
    task, team = crews.fixed[random.integers(len(crews.fixed)), [c.FIXED_TASK, c.TEAM]]
    first, last, _ = crews.teams[team]
    person = random.choice([NOBODY, *crews.members[first:last]])
    kinds = [SETTER, RUNNER] if random.random() < 0.5 else [random.integers(WISHES)]
    wishes = crews.wishes.copy()
    wishes[WISHES * task + np.array(kinds)] = person
    return wishes


def _best_roster(crews: Crews, trouble: Callable[[Times], tuple[int, int]]) -> Roster:
    """Change the wishes while there is trouble. Those that gain nothing are dropped in the end."""
    fixed = crews.fixed
    roster = crews.booked(crews.wishes, fixed)
    least = trouble(_times(roster, fixed))
    best = crews.wishes
    random = np.random.default_rng(0)
    for _ in range(min(MOST_TRIES, TRIES_FOR_A_TASK * len(fixed))):
        if not any(least):
            break
        wishes = _with_another_wish(crews, random)
        if not c.book_fixed(roster, crews.workload.spans, fixed, wishes):
            continue
        found = trouble(_times(roster, fixed))
        if found <= least:
            crews.wishes = wishes
        if found < least:
            least = found
            best = wishes
    crews.wishes = best
    return crews.booked(best, fixed)


def _work_left(crews: Crews, op: Operation) -> tuple[int, int, int]:
    """From when started work needs people, and the ticks of setup and of run that are left then."""
    workload = crews.workload
    since = max(0, op.start)
    setup = op.setup
    for progress in workload.situation.progress:
        if (progress.order, progress.step) == (op.order, op.step):
            since = max(since, progress.counted_at or 0)
            if progress.counted_at is not None and progress.share_done > 0:
                setup = 0
    open_time = crews.people.calendars.open_time(op.machine, op.start, op.end)
    left = max(0, workload.ticks(open_time.between(since, op.end)))
    setup_left = min(left, max(0, workload.ticks(setup - open_time.between(op.start, since))))
    return workload.ticks(since), setup_left, left - setup_left


def _started_row(crews: Crews, number: int) -> np.ndarray:
    workload = crews.workload
    op = workload.begun[crews.started[number]]
    row = np.zeros(c.FIXED_COLUMNS, np.int64)
    row[c.FIXED_TASK] = workload.count + number
    row[c.TEAM] = len(workload.resources) + number
    row[c.FIXED_SPAN] = workload.first_span.get(op.machine, 0)
    row[[c.READY, c.SETUP_LEFT, c.RUN_LEFT]] = _work_left(crews, op)
    if not crews.can_work(row[c.TEAM], row[c.SETUP_LEFT], row[c.RUN_LEFT]):
        raise InputError(
            f"{crews.people.why_nobody(op.machine, [op.copy])}, and step {tidy(op.step)} of order "
            f"{op.order} is under way there. Check the skills and people's shifts."
        )
    return row


def crew_started_work(crews: Crews) -> None:
    """Give it people, and move its ends, and any part lots that it sends, to when they can work."""
    workload = crews.workload
    due = {order.code: order.due for order in workload.plant.orders}

    def turn(row: np.ndarray) -> tuple[float, float, int]:
        """Those who are on it now go on; of the rest, the most urgent work gets people first."""
        op = workload.begun[crews.started[row[c.FIXED_TASK] - workload.count]]
        resumes = min((max(0, stint.start) for stint in crews.stints_ahead(op)), default=NEVER)
        date = due[op.order]
        deadline = workload.clock.minutes(date) if date else NEVER
        return resumes, deadline, row[c.SETUP_LEFT] + row[c.RUN_LEFT]

    rows = [_started_row(crews, number) for number in range(len(crews.started))]
    rows = sorted((row for row in rows if row[c.SETUP_LEFT] + row[c.RUN_LEFT]), key=turn)
    crews.fixed = np.array(rows, np.int64).reshape(-1, c.FIXED_COLUMNS)
    places = [crews.started[task - workload.count] for task in crews.fixed[:, c.FIXED_TASK]]
    unhindered = np.array([workload.ticks(workload.begun[place].end) for place in places])
    roster = _best_roster(crews, lambda times: (0, int((times[:, 1] - unhindered).sum())))
    workload.begun = crews.begun_with(roster, crews.fixed)

    rows_of = {
        (workload.begun[place].order, workload.begun[place].step): (workload.begun[place], own)
        for place, own in zip(places, crews.fixed, strict=True)
    }
    for job, feeder in enumerate(workload.feeders):
        if feeder and (found := rows_of.get((feeder.operation.order, feeder.operation.step))):
            op, own = found
            since = workload.minutes(int(own[c.READY]))
            past = [(start, min(end, since)) for start, end in feeder.spans if start < since]
            ahead = roster.stints[own[c.FIRST_ROW] : own[c.LAST_ROW], [r.FROM, r.TO]].tolist()
            spans = past + [
                (workload.minutes(start), workload.minutes(end)) for start, end in ahead
            ]
            workload.feeders[job] = feeder._replace(operation=op, spans=spans)


def _pinned_row(shop: Shop, op: int) -> np.ndarray:
    option = shop.options[shop.operations[op, k.FIRST_OPTION]]
    row = np.zeros(c.FIXED_COLUMNS, np.int64)
    row[c.FIXED_TASK] = op
    row[c.TEAM] = option[k.RESOURCE]
    row[c.FIXED_SPAN] = shop.resources[option[k.RESOURCE], k.FIRST_SPAN]
    row[c.READY] = shop.operations[op, k.PINNED_START]
    row[[c.SETUP_LEFT, c.RUN_LEFT]] = option[[k.SETUP, k.RUN]]
    return row


def _reserved_row(shop: Shop, pinned: np.ndarray) -> tuple[int, int]:
    """A pin's row of `reserved`, and the start of the next pin on its resource."""
    first, last = shop.resources[pinned[c.TEAM], [k.FIRST_RESERVED, k.LAST_RESERVED]]
    row = first + np.searchsorted(shop.reserved[first:last, 0], pinned[c.READY], "right") - 1
    return row, shop.reserved[row + 1, 0] if row + 1 < last else NEVER


def _refuse_pin(crews: Crews, pinned: np.ndarray, starts_late: bool) -> None:
    workload = crews.workload
    machine, _ = workload.resources[pinned[c.TEAM]]
    moment = workload.clock.wall(workload.minutes(int(pinned[c.READY])))
    obstacle = f"nobody who can run {machine} is at work and free for it then"
    if not starts_late:
        obstacle = f"with the people there are, it would run into the next pin on {machine}"
    raise InputError(
        f"These cannot both hold: {workload.describe(pinned[c.FIXED_TASK])} "
        f"is pinned to {moment:%Y-%m-%d %H:%M}, and {obstacle}."
    )


def crew_pinned_work(crews: Crews, shop: Shop) -> None:
    """Give it people from its start, and reserve its machine for as long as they take."""
    pinned = np.flatnonzero(shop.operations[:, k.PINNED_START] >= 0).tolist()
    rows = [_pinned_row(shop, op) for op in pinned]
    rows = [row for row in rows if row[c.SETUP_LEFT] + row[c.RUN_LEFT]]
    if not rows:
        return
    pins = np.array(sorted(rows, key=lambda row: row[c.READY]))
    started = len(crews.fixed)
    started_times = _times(crews.booked(crews.wishes, crews.fixed), crews.fixed)
    crews.fixed = np.concatenate([crews.fixed, pins])
    reserved, next_pins = np.array([_reserved_row(shop, pinned) for pinned in pins]).T
    unhindered = shop.operations[pins[:, c.FIXED_TASK], k.PINNED_END]

    def missed(times: Times) -> np.ndarray:
        return (times[started:, 0] > pins[:, c.READY]) | (times[started:, 1] > next_pins)

    def trouble(times: Times) -> tuple[int, int]:
        if (times[:started] != started_times).any():
            return NEVER, 0
        return int(missed(times).sum()), int((times[started:, 1] - unhindered).sum())

    times = _times(_best_roster(crews, trouble), crews.fixed)
    for pin in np.flatnonzero(missed(times)):
        _refuse_pin(crews, pins[pin], times[started + pin, 0] > pins[pin, c.READY])
    shop.operations[pins[:, c.FIXED_TASK], k.PINNED_END] = times[started:, 1]
    shop.reserved[reserved, 1] = times[started:, 1]
