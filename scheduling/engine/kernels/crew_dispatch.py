"""Build a list with crews by a priority rule: of what can start first, take the most urgent."""

import heapq

import numpy as np

from plant.solving.compiling import borrowed, kernel
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_placing import best_landing, settle
from scheduling.engine.kernels.crew_roster import Roster
from scheduling.engine.kernels.crew_stints import NO_ROOM, NO_TIME
from scheduling.engine.kernels.placing import rewind
from scheduling.engine.kernels.precedence import is_component
from scheduling.engine.kernels.scores import settle_score
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.kernels.supply import components_finish, feeding_lot, finish

# The columns of a rule, by operation. The least rank goes first. It is `BASE`, and `SLOPE` more
# for each tick that is left until `LATEST_START`.
RULE_COLUMNS = 3
BASE, LATEST_START, SLOPE = range(RULE_COLUMNS)


@kernel
def _rank(rule: np.ndarray, op: int, now: int) -> float:
    return rule[op, BASE] + rule[op, SLOPE] * max(0.0, rule[op, LATEST_START] - now)


@kernel
def _first_chance(shop: Shop, sequence: Sequence, idle_until: np.ndarray, op: int) -> int:
    """When one of the operation's machines may next have both time and a person."""
    if shop.operations[op, k.PINNED_START] >= 0:
        return 0
    chance = NO_TIME
    for option in range(shop.operations[op, k.FIRST_OPTION], shop.operations[op, k.LAST_OPTION]):
        resource = shop.options[option, k.RESOURCE]
        free = sequence.placed[sequence.last[resource], k.END]
        chance = min(chance, max(free, idle_until[resource]))
    return chance


@kernel
def _lot_guess(shop: Shop, sequence: Sequence, op: int) -> int:
    """No later than the lot, or its first batch, arrives."""
    before = sequence.last[len(shop.resources) + shop.operations[op, k.JOB]]
    is_whole = feeding_lot(shop, sequence.placed, op, before) == k.NONE
    return sequence.placed[before, k.END if is_whole else k.START]


@kernel
def dispatch_crewed(
    shop: Shop, sequence: Sequence, roster: Roster, fixed: np.ndarray, rule: np.ndarray
) -> bool:
    """Follows the sequence's plans. False if the roster has too few rows.

    Each job's next step waits in a heap under a guess of its start, which is only put right when
    it comes up. A machine that had no person for one step is not tried for others until it has.
    """
    shop = borrowed(shop)
    sequence = borrowed(sequence)
    roster = borrowed(roster)
    rewind(shop, sequence, 0)
    jobs = len(sequence.plan)
    idle_until = np.zeros(len(shop.resources), np.int64)
    lacking = np.zeros(jobs, np.int64)
    is_awaited = np.zeros(jobs, np.int64)
    for component in shop.components:
        is_awaited[component] = 1
    waiting = [(NO_TIME, 0.0, k.NONE)]
    for job in range(jobs):
        lacking[job] = shop.component_start[job + 1] - shop.component_start[job]
        if not lacking[job]:
            heapq.heappush(waiting, (-1, 0.0, shop.plan_operations[sequence.plan[job]]))
    position = 0
    while position < sequence.length[0]:
        now, _, op = heapq.heappop(waiting)
        job = shop.operations[op, k.JOB]
        chance = _first_chance(shop, sequence, idle_until, op)
        if now < 0:
            # A step that has just come up is tried when its lot may be there.
            chance = max(chance, _lot_guess(shop, sequence, op))
        if chance > now:
            heapq.heappush(waiting, (chance, _rank(rule, op, chance), op))
            continue
        landing = best_landing(shop, sequence, roster, op)
        option, start, _, _, last_row, held_up_by = landing
        if start > now and last_row != NO_ROOM:
            before = sequence.last[len(shop.resources) + job]
            is_there = finish(shop, sequence.placed, before) + shop.transfer <= now
            if is_there and components_finish(shop, sequence, job) <= now and held_up_by >= 0:
                idle_until[shop.options[option, k.RESOURCE]] = start
            heapq.heappush(waiting, (start, _rank(rule, op, start), op))
            continue
        sequence.order[position] = op
        if not settle(shop, sequence, roster, fixed, position, landing):
            return False
        position += 1
        if op + 1 < shop.plan_operations[sequence.plan[job] + 1]:
            heapq.heappush(waiting, (-1, 0.0, op + 1))
        elif is_awaited[job]:
            for other in range(jobs):
                if is_component(shop, job, other):
                    lacking[other] -= 1
                    if not lacking[other]:
                        first = shop.plan_operations[sequence.plan[other]]
                        heapq.heappush(waiting, (-1, 0.0, first))
    settle_score(shop, sequence)
    return True
