"""The event loop. All that happens at one moment happens first, and then work is handed out."""

import math

from cells.simulation.kernels.arrays import (
    CLOSED,
    FOR_PEOPLE,
    IN_QUEUE,
    NONE,
    OUTSIDE,
    SLIVER,
    WEEK,
    Shop,
    State,
)
from cells.simulation.kernels.events import add_event, drop_first_event
from cells.simulation.kernels.work import (
    claim_for_copy,
    claim_for_queue,
    closed_so_far,
    end_spell,
    is_open,
    plan_stretch,
    send_on,
    spend,
    start_spell,
)
from plant.solving.compiling import borrowed, kernel, separate_kernel


@kernel
def _is_measuring(state: State) -> bool:
    clock = state.clock[0]
    return clock["start"] <= clock["now"] < clock["end"]


@kernel
def _receive(shop: Shop, state: State, number: int, pieces: float) -> None:
    """So many of the lot's pieces have now reached this visit."""
    now = state.clock[0]["now"]
    visit = state.visits[number]
    step = shop.steps[visit["step"]]
    if pieces <= visit["arrived"]:
        return
    is_first_batch = visit["arrived"] == 0
    visit["arrived"] = pieces
    queue = step["queue"]
    if queue == NONE:
        if pieces >= step["pieces"] or not step["outside"]:
            minutes = (step["setup"] + step["run"]) * visit["factor"]
            spend(state, number, OUTSIDE, minutes)
            send_on(shop, state, number, pieces, now + minutes)
    elif is_first_batch:
        line = state.lines[queue]
        visit["joined"] = now
        visit["closed_at_joining"] = closed_so_far(state, shop.queues[queue]["calendar"])
        if line["first"] == NONE:
            line["first"] = number
        else:
            state.visits[line["last"]]["behind"] = number
        line["last"] = number
        line["joined"] += _is_measuring(state)
        claim_for_queue(shop, state, queue)
    elif visit["copy"] != NONE and state.jobs[visit["copy"]]["starved"]:
        job = state.jobs[visit["copy"]]
        plan_stretch(shop, state, visit["copy"])
        if job["target"] > job["done"]:
            job["starved"] = False
            if job["run_left"] > 0:
                claim_for_copy(shop, state, visit["copy"])
            else:
                # After a step's only work, its setup, pieces need no person and no open machine.
                job["spell"] = 0.0
                add_event(state, now, -1 - visit["copy"], 0.0)


@kernel
def _setup_on(shop: Shop, state: State, copy: int, number: int) -> float:
    visit = state.visits[number]
    step = shop.steps[visit["step"]]
    saved = shop.setup_saving if state.jobs[copy]["family"] == step["family"] else 0.0
    return step["setup"] * visit["factor"] * (1 - saved)


@kernel
def _staff(shop: Shop, state: State, copy: int, setup: float) -> bool:
    """Whether the copy can work now. If it needs a person for that, it takes one."""
    machine = shop.copies[copy]
    if not is_open(state, machine["calendar"]):
        return False
    share = 1.0 if setup > 0 else machine["attendance"]
    if share == 0 or machine["first_person"] == machine["end_person"]:
        return True
    for place in range(machine["first_person"], machine["end_person"]):
        person = shop.crews[place]
        has_room = state.given[person] + share <= 1 + SLIVER
        if has_room and is_open(state, shop.person_calendar[person]):
            state.given[person] += share
            state.jobs[copy]["person"] = person
            state.jobs[copy]["share"] = share
            return True
    return False


@kernel
def _copy_for(shop: Shop, state: State, claim: int) -> int:
    """The copy that meets the claim now, staffed, or NONE."""
    if claim >= len(shop.queues):
        copy = claim - len(shop.queues)
        return copy if _staff(shop, state, copy, state.jobs[copy]["setup_left"]) else NONE
    visit = state.lines[claim]["first"]
    for copy in range(shop.queues[claim]["first_copy"], shop.queues[claim]["end_copy"]):
        is_free = state.jobs[copy]["visit"] == NONE
        if is_free and _staff(shop, state, copy, _setup_on(shop, state, copy, visit)):
            return copy
    return NONE


@kernel
def _take_lot(shop: Shop, state: State, copy: int, queue: int) -> None:
    line = state.lines[queue]
    number = line["first"]
    visit = state.visits[number]
    job = state.jobs[copy]
    line["first"] = visit["behind"]
    line["free_copies"] -= 1
    line["started"] += _is_measuring(state)
    visit["copy"] = copy
    job["visit"] = number
    job["setup_left"] = _setup_on(shop, state, copy, number)
    job["family"] = shop.steps[visit["step"]]["family"]
    job["done"] = 0.0
    plan_stretch(shop, state, copy)
    if visit["measured"]:
        job["waited"] += state.clock[0]["now"] - visit["joined"]
        job["lots"] += 1
    claim = state.claims[queue]
    closed = claim["closed_at"] - visit["closed_at_joining"]
    spend(state, number, CLOSED, closed)
    spend(state, number, IN_QUEUE, claim["at"] - visit["joined"] - closed)


@kernel
def _longest_waiting(state: State) -> int:
    """Its place among the open claims that are worth trying, or NONE."""
    chosen = NONE
    earliest = math.inf
    for place in range(state.clock[0]["claims"]):
        claim = state.claims[state.open_claims[place]]
        if claim["worth_trying"] and claim["waiting_since"] < earliest:
            chosen = place
            earliest = claim["waiting_since"]
    return chosen


@kernel
def _hand_out_work(shop: Shop, state: State) -> None:
    clock = state.clock[0]
    while True:
        place = _longest_waiting(state)
        if place == NONE:
            return
        number = state.open_claims[place]
        claim = state.claims[number]
        claim["worth_trying"] = False
        copy = _copy_for(shop, state, number)
        if copy == NONE:
            continue
        claim["made"] = False
        clock["claims"] -= 1
        state.open_claims[place] = state.open_claims[clock["claims"]]
        machine = shop.copies[copy]
        calendar = machine["calendar"]
        if number < len(shop.queues):
            calendar = shop.queues[number]["calendar"]
            _take_lot(shop, state, copy, number)
        closed = closed_so_far(state, calendar) - claim["closed_at"]
        has_people = machine["first_person"] < machine["end_person"]
        visit = state.jobs[copy]["visit"]
        spend(state, visit, CLOSED, closed)
        use = FOR_PEOPLE if has_people else IN_QUEUE
        spend(state, visit, use, clock["now"] - claim["at"] - closed)
        start_spell(shop, state, copy)
        claim_for_queue(shop, state, machine["queue"])


@kernel
def _opening_time(shop: Shop, count: int) -> float:
    """Counted from the week before the start, whose last shift may run into the first."""
    if len(shop.openings) == 0:
        return math.inf
    week = count // len(shop.openings) - 1
    return week * WEEK + shop.openings[count % len(shop.openings)]["minute"]


@kernel
def _open(shop: Shop, state: State, count: int) -> None:
    opening = shop.openings[count % len(shop.openings)]
    calendar = state.calendars[opening["calendar"]]
    calendar["closed_before"] = closed_so_far(state, opening["calendar"])
    calendar["closes"] = state.clock[0]["now"] + opening["length"]
    for place in range(state.clock[0]["claims"]):
        state.claims[state.open_claims[place]]["worth_trying"] = True


@separate_kernel
def run_events(owned_shop: Shop, owned_state: State) -> None:
    """Until the measured days are over and their steady lots have ended, or until the cutoff."""
    shop = borrowed(owned_shop)
    state = borrowed(owned_state)
    clock = state.clock[0]
    lot = 0
    openings = 0
    opening = _opening_time(shop, openings)
    while True:
        arrival = state.lots[lot]["arrival"] if lot < len(state.lots) else math.inf
        event = state.events[0]["time"] if clock["events"] else math.inf
        time = min(opening, arrival, event)
        if time > clock["now"] and clock["claims"]:
            _hand_out_work(shop, state)
            event = state.events[0]["time"] if clock["events"] else math.inf
            time = min(time, event)
        if time > clock["cutoff"] or (time >= clock["end"] and clock["unfinished"] == 0):
            return
        clock["now"] = time
        if time == opening:
            _open(shop, state, openings)
            openings += 1
            opening = _opening_time(shop, openings)
            continue
        if time == event:
            target = state.events[0]["target"]
            pieces = state.events[0]["pieces"]
            drop_first_event(state)
        else:
            target = state.lots[lot]["first_visit"]
            pieces = shop.steps[state.visits[target]["step"]]["pieces"]
            lot += 1
        if target < 0:
            end_spell(shop, state, -1 - target)
        else:
            _receive(shop, state, target, pieces)
