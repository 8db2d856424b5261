"""The independent check of the figures that a solver claims: its cost, its trips and its bound."""

from itertools import pairwise

from cells.staffing.plan import StaffPlan
from plant.data import PlantData
from plant.errors import CheckFailed

# HiGHS keeps each constraint only to about a millionth.
RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-5


def tolerance(value: float, rounding: float = 0.0) -> float:
    """How far two true figures may differ. `rounding` is what rounding to cents may have added."""
    return rounding + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(value)


def check_figure(name: str, claimed: float, true: float, rounding: float = 0.0) -> None:
    # Written with `not`, here and below, so that NaN fails too.
    if not abs(claimed - true) <= tolerance(true, rounding):
        raise CheckFailed(f"The solver puts {name} at {claimed}, but the plan's is {true}.")


def check_bound(name: str, bound: float, reached: float, rounding: float = 0.0) -> None:
    """A lower bound above what a plan has reached is wrong, and proves nothing."""
    if not bound <= reached + tolerance(reached, rounding):
        raise CheckFailed(f"The bound on {name} is {bound}, but a plan reaches {reached}.")


def count_trips(
    plant: PlantData, plan: StaffPlan, demand_scale: float = 1.0
) -> tuple[float, float]:
    """The pieces that go between machines of different cells, and between those of one cell.

    A visit to a shared machine is passed over.
    """
    cell_of = {post.machine: team.name for team, post in plan.posts() if not team.shared}
    between = 0.0
    inside = 0.0
    for part in plant.parts:
        stops = [step.machine for step in plant.usual_routes[part.code] if step.machine in cell_of]
        for origin, destination in pairwise(stops):
            if cell_of[origin] != cell_of[destination]:
                between += part.demand
            elif origin != destination:
                inside += part.demand
    return between * demand_scale, inside * demand_scale
