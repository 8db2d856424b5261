"""If demand changes: the cost and the head count, and the first machine or skill to run short."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cells.staffing.cover import hours_left_over
from cells.staffing.optimise import SECONDS_PER_PAIR, Found
from cells.staffing.restaff import Case, carried_over, checked_result, plan_in, restaff
from cells.staffing.result import StaffResult
from cells.staffing.shortage import closest_plan
from cells.staffing.solve import NoPlan
from cells.staffing.teams import at_most
from plant.solving.budget import Budget

SCALES = [tenths / 10 for tenths in range(7, 16)]
# Where the time does not reach to all, the first few still span the range.
SCALES_BY_URGENCY = [1.0, 1.2, 0.8, 1.5, 1.1, 0.9, 1.3, 0.7, 1.4]
# The scale at which something runs short is found to a thousandth.
STEPS_IN_ONE = 1000
# A plan that was only carried down from a higher demand is left out beyond this gap.
WIDEST_CARRIED_GAP = 0.05
# A stage's seconds, against the least that a search needs: setting it up takes some too.
ROOM_TO_SET_UP = 1.5

Row = dict[str, Any]
Plans = dict[float, StaffResult | NoPlan]


def plans_by_demand(case: Case, plan: StaffResult, budget: Budget) -> Plans:
    """A plan or a refusal for each scale that there was time for, and for the case's own.

    Less demand never costs more, since the people who do more work can do less.
    """
    own_scale = case.settings.demand_scale
    plans: Plans = {own_scale: plan}
    cases = {own_scale: case}
    waiting = [scale for scale in SCALES_BY_URGENCY if scale != own_scale]
    for done, scale in enumerate(waiting):
        budget.report(f"Planning for {scale:.0%} of demand")
        if budget.left <= ROOM_TO_SET_UP * case.least_seconds:
            break
        cases[scale] = case.at_demand(scale)
        seconds = max(budget.left / (len(waiting) - done), ROOM_TO_SET_UP * case.least_seconds)
        try:
            if found := restaff(cases[scale], at_most(budget, seconds), known=[]):
                plans[scale] = found
        except NoPlan as refusal:
            plans[scale] = refusal

    above = None
    for scale in sorted(plans, reverse=True):
        result = plans[scale]
        if isinstance(result, NoPlan):
            continue
        if above and above.details["total_cost"] < result.details["total_cost"]:
            carried = Found(carried_over(cases[scale], plan_in(above)), bound=_cost_bound(result))
            result = plans[scale] = checked_result(cases[scale], carried, budget)
            if scale != own_scale and result.as_json()["gap"] > WIDEST_CARRIED_GAP:
                del plans[scale]
        above = result
    return plans


def _cost_bound(result: StaffResult) -> float:
    """A redesign's bound is on more than the cost."""
    return 0.0 if "cell_term" in result.details else result.bound


def first_short(case: Case, plans: Plans, budget: Budget) -> tuple[Row | None, bool]:
    """What gives out first as demand grows to the last scale, and whether that is settled.

    A machine gives out when its own hours are used up, and a skill when no hiring, training or
    overtime would cover it. Unsettled, the row is still true, but something may give out sooner.
    """
    last = round(SCALES[-1] * STEPS_IN_ONE)
    planned = [scale for scale, plan in plans.items() if isinstance(plan, StaffResult)]
    covered = min(last, int(max(planned) * STEPS_IN_ONE))
    budget.report("Seeking what runs short first")
    try:
        row = _first(lambda step: _machine_short(case, step, budget), 0, last)
        last = _step_before(row, last)
        row = _first(lambda step: _hours_short(case, step, budget), covered, last) or row
    except _OutOfTime:
        return None, False

    # Counting ignores that a person has one cell and few machines. The program does not.
    last = _step_before(row, last)
    found = [row] if row else []

    def probe(step: int) -> Row | None:
        short = _people_short(case, step, budget)
        if short:
            found.append(short)
        return short

    try:
        return _first(probe, covered, last) or row, True
    except _OutOfTime:
        return found[-1] if found else None, False


class _OutOfTime(Exception):
    pass


def _step_before(row: Row | None, last: int) -> int:
    return round(row["scale"] * STEPS_IN_ONE) - 1 if row else last


def _first(short_at: Callable[[int], Row | None], holds: int, last: int) -> Row | None:
    """By bisection, the shortage at the lowest step above `holds` and up to `last`."""
    row = short_at(last) if holds < last else None
    while row and last - holds > 1:
        middle = (holds + last) // 2
        if sooner := short_at(middle):
            row = sooner
            last = middle
        else:
            holds = middle
    return row


def _at_step(case: Case, step: int, budget: Budget) -> Case:
    if not budget.left:
        raise _OutOfTime
    return case.at_demand(step / STEPS_IN_ONE)


def _row(case: Case, post: int, kind: str) -> Row:
    problem, cell = case.problem_and_cells
    return {
        "scale": case.settings.demand_scale,
        "machine": str(problem.posts.code[post]),
        "cell": problem.team_names[cell[post]],
        "kind": kind,
    }


def _machine_short(case: Case, step: int, budget: Budget) -> Row | None:
    machines = {machine.code: machine for machine in case.plant.machines}
    if all(machine.hours is None for machine in machines.values()):
        return None
    # Paid by the hour, a post's hours are the machine's own, whatever its attendance.
    case = _at_step(replace(case, settings=replace(case.settings, pay="shared")), step, budget)
    problem, cell = case.problem_and_cells
    excess = np.zeros(len(problem.posts))
    for post, code in enumerate(problem.posts.code):
        machine = machines[code]
        if machine.hours is None:
            continue
        copies = machine.copies
        if cell[post] != problem.shared_pool:
            copies = case.fitted.cells[cell[post]].copies.get(code, copies)
        excess[post] = problem.posts.hours[post] - copies * machine.hours
    return _row(case, int(excess.argmax()), "machine") if excess.max() > 1e-6 else None


def _hours_short(case: Case, step: int, budget: Budget) -> Row | None:
    case = _at_step(case, step, budget)
    problem, _ = case.problem_and_cells
    left = hours_left_over(problem.posts.hours, problem.people.hours, problem.able)
    return _row(case, int(left.argmax()), "skill") if left.any() else None


def _people_short(case: Case, step: int, budget: Budget) -> Row | None:
    case = _at_step(case, step, budget)
    # Money is no skill.
    case = replace(case, settings=replace(case.settings, training_budget=None))
    # Building and presolving a large program do not heed the time limit.
    if budget.left < case.problem_and_cells[0].pair_count * SECONDS_PER_PAIR:
        raise _OutOfTime
    closest = closest_plan(*case.problem_and_cells, budget, "Seeking what runs short first")
    if closest is None or closest.covers is None:
        raise _OutOfTime
    short = closest.short()
    if closest.covers or not short:
        return None
    where = {key: short[0][key] for key in ("machine", "cell")}
    return {"scale": case.settings.demand_scale, **where, "kind": "skill"}
