"""Who there is to run the machines."""

from collections import defaultdict
from collections.abc import Sequence

from cells.simulation.settings import Worker
from plant.data import PlantData
from scheduling.engine.settings import Situation


def staff_of(plant: PlantData, situation: Situation) -> Sequence[Worker]:
    """The staffing plan's people, or else everyone but candidates, with today's skills."""
    if situation.staff is not None:
        return situation.staff
    qualified: dict[str, set[str]] = defaultdict(set)
    for skill in plant.skills:
        if skill.qualified:
            qualified[skill.operator].add(skill.machine)
    return [
        Worker(operator.code, frozenset(qualified[operator.code]))
        for operator in plant.operators
        if operator.employed is not False
    ]
