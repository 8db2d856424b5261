"""Why a plan trains each person that it does."""

from collections import defaultdict
from typing import Any

from plant.data import PlantData
from plant.text import amount, listed

MOST_NAMES = 3
# With less than this left of their contract, a person has no time for another machine.
FULLY_USED_HOURS = 0.5

Row = dict[str, Any]


def trainings(plant: PlantData, plan: dict[str, Any]) -> list[Row]:
    """The reasons name nobody who is outside the plan."""
    in_plan = {person["operator"]: person for person in plan["people"] if person["cell"]}
    most_machines = {operator.code: operator.max_machines for operator in plant.operators}
    qualified = defaultdict(list)
    for skill in plant.skills:
        if skill.qualified and skill.operator in in_plan:
            qualified[skill.machine].append(in_plan[skill.operator])
    return [
        {
            "operator": duty["operator"],
            "machine": duty["machine"],
            "cell": duty["cell"],
            "cost": duty["training"],
            "hours": duty["hours"],
            "why": _why(duty, qualified[duty["machine"]], most_machines),
        }
        for duty in plan["assignments"]
        if duty["needs_training"]
    ]


def _why(duty: Row, qualified: list[Row], most_machines: dict[str, int | None]) -> str:
    machine = duty["machine"]
    if not qualified:
        return f"Nobody in the plan is qualified for {machine}."
    in_cell = [person for person in qualified if person["cell"] == duty["cell"]]
    if not in_cell:
        return f"Everyone who is qualified for {machine} works in another cell."
    if not duty["hours"]:
        return f"It makes up the fewest operators for {machine}, or the fewest machines for them."

    names = listed([person["operator"] for person in in_cell], MOST_NAMES)
    spare = 0.0
    for person in in_cell:
        at_limit = len(person["machines"]) == most_machines[person["operator"]]
        if machine in person["machines"] or not at_limit:
            spare += max(0.0, person["paid_hours"] - person["hours"])
    if all(person["paid_hours"] - person["hours"] < FULLY_USED_HOURS for person in in_cell):
        return f"Those who are qualified for {machine} ({names}) have no hours to spare."
    hours = amount(duty["hours"], 0 if duty["hours"] >= 10 else 1)
    if spare < duty["hours"]:
        return (
            f"Those who are qualified for {machine} ({names}) cannot take on these {hours} hours "
            "within their contracts and their limits on machines."
        )
    return f"It moves {hours} hours of {machine} from those who are qualified ({names})."
