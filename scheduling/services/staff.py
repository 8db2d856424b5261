"""The people of the adopted staffing plan, as a schedule may use them.

A schedule is for everyone to see, so only who may run what is taken from the plan.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from cells.models.staffing import Posting
from plant.data import PlantData
from plant.models import Plant
from scheduling.engine.settings import Person

Cells = Mapping[str, Sequence[str]]


def planned_staff(plant: Plant | None, data: PlantData, cells: Cells) -> list[Person] | None:
    """None if no plan is adopted. `cells` has the cell of each copy of each machine.

    Whoever has joined since the plan was made works by today's skills. A machine that the plan
    gives to nobody, such as a new one, goes to all who are qualified for it.
    """
    plan = plant.staffingplans.filter(adopted=True).first() if plant else None
    if plan is None:
        return None
    postings = plan.postings()
    qualified: dict[str, set[str]] = defaultdict(set)
    for skill in data.skills:
        if skill.qualified:
            qualified[skill.operator].add(skill.machine)
    known = {machine.code for machine in data.machines}
    machines = {}
    for operator in data.operators:
        code = operator.code
        if posting := postings.get(code):
            machines[code] = (qualified[code] | posting.duties) & posting.machines & known
        elif code not in postings and operator.employed is not False:
            machines[code] = qualified[code]
    unstaffed = known.difference(*(own for code, own in machines.items() if code in postings))
    staff = []
    for code, own in machines.items():
        allowed = frozenset(own | (qualified[code] & unstaffed))
        staff.append(Person(code, allowed, _cell(postings.get(code), allowed, cells)))
    return staff


def _cell(posting: Posting | None, machines: frozenset[str], cells: Cells) -> str | None:
    """Their cell, unless today's layout would then keep them from one of their machines."""
    if posting and machines and all(posting.cell in cells.get(each, ()) for each in machines):
        return posting.cell
    return None
