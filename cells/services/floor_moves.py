"""The moves that a stored floor plan asks for, and what they cost."""

from collections import Counter
from decimal import Decimal

from cells.floorplan.moves import moves_to
from cells.models import FloorPlan
from cells.services.floor_plans import floor_plans_of, result_of
from plant.models import Plant


def adopted_floor_plan(plant: Plant) -> FloorPlan | None:
    """It has `travel` and `today_travel`, as metres in its `period_days`."""
    return floor_plans_of(plant).filter(adopted=True).first()


def moved_by_cell(floor_plan: FloorPlan) -> dict[str | None, Counter[str]]:
    """For each cell, how many copies of each machine leave today's places, by today's codes.

    Machines in no cell are under None. One that has no place today is not counted.
    """
    result = result_of(floor_plan)
    moved: dict[str | None, Counter[str]] = {}
    for move in moves_to(result.site, result.places):
        if move.unit.today:
            code = floor_plan.code_today("machine", move.unit.machine)
            moved.setdefault(move.unit.cell, Counter())[code] += 1
    return moved


def move_costs(floor_plan: FloorPlan) -> dict[str, Decimal]:
    """Today's cost of moving one copy, by the plan's own codes. It is for managers only."""
    costs = dict(floor_plan.plant.machines.values_list("code", "move_cost"))
    return {
        code: cost
        for code in floor_plan.codes("machine")
        if (cost := costs.get(floor_plan.code_today("machine", code))) is not None
    }
