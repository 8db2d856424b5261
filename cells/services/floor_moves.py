"""What the moves of a stored floor plan cost."""

from decimal import Decimal

from cells.models import FloorPlan


def move_costs(floor_plan: FloorPlan) -> dict[str, Decimal]:
    """Today's cost of moving one copy, by the plan's own codes. It is for managers only."""
    costs = dict(floor_plan.plant.machines.values_list("code", "move_cost"))
    return {
        code: cost
        for code in floor_plan.codes("machine")
        if (cost := costs.get(floor_plan.code_today("machine", code))) is not None
    }
