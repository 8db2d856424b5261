"""How a copy works through a lot: its setup, then its run, batch by batch, with pauses."""

import math

from cells.simulation.kernels.arrays import (
    IN_RUN,
    IN_SETUP,
    IN_TRANSFER,
    NONE,
    SLIVER,
    Shop,
    State,
)
from cells.simulation.kernels.events import add_event
from plant.solving.compiling import kernel


@kernel
def closed_so_far(state: State, calendar: int) -> float:
    hours = state.calendars[calendar]
    return hours["closed_before"] + max(0.0, state.clock[0]["now"] - hours["closes"])


@kernel
def is_open(state: State, calendar: int) -> bool:
    return state.calendars[calendar]["closes"] > state.clock[0]["now"]


@kernel
def spend(state: State, number: int, use: int, minutes: float) -> None:
    """Only a lot's foremost visit counts, so that steps that overlap are not counted twice."""
    visit = state.visits[number]
    if visit["steady"] and visit["sent"] == 0:
        state.time_spent[use] += minutes


@kernel
def make_claim(state: State, number: int, visit: int, calendar: int) -> None:
    clock = state.clock[0]
    claim = state.claims[number]
    claim["worth_trying"] = True
    if not claim["made"]:
        claim["made"] = True
        claim["waiting_since"] = state.visits[visit]["joined"]
        claim["at"] = clock["now"]
        claim["closed_at"] = closed_so_far(state, calendar)
        state.open_claims[clock["claims"]] = number
        clock["claims"] += 1


@kernel
def claim_for_queue(shop: Shop, state: State, queue: int) -> None:
    line = state.lines[queue]
    if line["first"] != NONE and line["free_copies"] > 0:
        make_claim(state, queue, line["first"], shop.queues[queue]["calendar"])


@kernel
def claim_for_copy(shop: Shop, state: State, copy: int) -> None:
    visit = state.jobs[copy]["visit"]
    make_claim(state, len(shop.queues) + copy, visit, shop.copies[copy]["calendar"])


@kernel
def send_on(shop: Shop, state: State, number: int, done: float, time: float) -> None:
    """Send the whole batches among the pieces that are done at that time."""
    visit = state.visits[number]
    step = shop.steps[visit["step"]]
    if done < step["pieces"]:
        done = math.floor(done / step["batch"] + SLIVER) * step["batch"]
    if done <= visit["sent"]:
        return
    spend(state, number, IN_TRANSFER, step["transfer"])
    visit["sent"] = done
    if step["last"]:
        state.lots[visit["lot"]]["end"] = time + step["delay"]
        state.clock[0]["unfinished"] -= visit["steady"]
    else:
        add_event(state, time + step["delay"], number + 1, done)


@kernel
def plan_stretch(shop: Shop, state: State, copy: int) -> None:
    """Aim for the end of the next batch, or as far as the pieces that have arrived allow."""
    job = state.jobs[copy]
    visit = state.visits[job["visit"]]
    step = shop.steps[visit["step"]]
    pieces, load, done = step["pieces"], step["load_size"], job["done"]
    wanted = (math.floor(done / step["batch"] + SLIVER) + 1) * step["batch"]
    at_hand = visit["arrived"]
    if load > 0:
        wanted = math.ceil(wanted / load - SLIVER) * load
        if at_hand < pieces:
            at_hand = math.floor(at_hand / load + SLIVER) * load
    if wanted > pieces * (1 - SLIVER) or step["run"] == 0:
        wanted = pieces
    target = max(done, min(wanted, at_hand))
    share = (target - done) / pieces
    if load > 0:
        loads = math.ceil((target - done) / load - SLIVER)
        share = loads / max(1, math.ceil(pieces / load - SLIVER))
    job["target"] = target
    job["run_left"] = share * step["run"] * visit["factor"]


@kernel
def start_spell(shop: Shop, state: State, copy: int) -> None:
    """Work until the setup or stretch is done, the machine closes or the person leaves."""
    clock = state.clock[0]
    job = state.jobs[copy]
    now = clock["now"]
    in_setup = job["setup_left"] > 0
    left = job["setup_left"] if in_setup else job["run_left"]
    stop = state.calendars[shop.copies[copy]["calendar"]]["closes"]
    if job["person"] != NONE:
        stop = min(stop, state.calendars[shop.person_calendar[job["person"]]]["closes"])
    job["spell"] = left if now + left <= stop + SLIVER else stop - now
    end = min(now + left, stop)
    job["busy"] += max(0.0, min(end, clock["end"]) - max(now, clock["start"]))
    spend(state, job["visit"], IN_SETUP if in_setup else IN_RUN, end - now)
    add_event(state, end, -1 - copy, 0.0)


@kernel
def _keep_share(shop: Shop, state: State, copy: int, share: float) -> None:
    """Give back the rest of the copy's person, whom others may be waiting for."""
    job = state.jobs[copy]
    person = job["person"]
    if person == NONE or share == job["share"]:
        return
    state.given[person] -= job["share"] - share
    job["share"] = share
    if share == 0:
        job["person"] = NONE
    for place in range(state.clock[0]["claims"]):
        claim = state.open_claims[place]
        if shop.serves[person, claim]:
            state.claims[claim]["worth_trying"] = True


@kernel
def end_spell(shop: Shop, state: State, copy: int) -> None:
    job = state.jobs[copy]
    machine = shop.copies[copy]
    if job["setup_left"] > 0:
        job["setup_left"] -= job["spell"]
    else:
        job["run_left"] -= job["spell"]
    finished = False
    if job["setup_left"] <= 0 and job["run_left"] <= 0:
        job["done"] = job["target"]
        send_on(shop, state, job["visit"], job["done"], state.clock[0]["now"])
        finished = job["done"] >= shop.steps[state.visits[job["visit"]]["step"]]["pieces"]
        if not finished:
            plan_stretch(shop, state, copy)
            job["starved"] = job["target"] <= job["done"]

    share = 1.0 if job["setup_left"] > 0 else machine["attendance"]
    goes_on = not finished and not job["starved"] and is_open(state, machine["calendar"])
    if goes_on and share > 0 and job["person"] != NONE:
        goes_on = is_open(state, shop.person_calendar[job["person"]])
    _keep_share(shop, state, copy, share if goes_on else 0.0)
    if goes_on:
        start_spell(shop, state, copy)
    elif finished:
        job["visit"] = NONE
        state.lines[machine["queue"]]["free_copies"] += 1
        claim_for_queue(shop, state, machine["queue"])
    elif not job["starved"]:
        claim_for_copy(shop, state, copy)
