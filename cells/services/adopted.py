"""A plant's adopted families and staffing plan, as simulations and schedules take them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from cells.formation.layout import Layout as LayoutData
from cells.models import Grouping, Layout, StaffingPlan
from cells.simulation.settings import Worker
from plant.data import PlantData
from plant.errors import InputError
from plant.text import listed

# The keys in a staffing plan's details that hold codes, and what those are the codes of.
_CODE_KEYS = {
    "operator": "operator",
    "operators": "operator",
    "machine": "machine",
    "machines": "machine",
}


def design_today(layout: Layout, data: PlantData) -> LayoutData:
    """The layout with its swaps, for the parts that there still are."""
    design = layout.data
    known = {machine.code for machine in data.machines}
    gone = sorted({code for cell in design.cells for code in cell.machines} - known)
    if gone:
        raise InputError(
            f"{layout} has machines that have since been renamed or deleted: {listed(gone)}. "
            "Form the cells again, and adopt the new layout."
        )
    routes = {
        part: route
        for part, route in design.routes.items()
        if route.plan in data.plans.get(part, {})
    }
    return LayoutData(cells=design.cells, routes=routes, swaps=layout.swaps_today)


def families_in(grouping: Grouping | None) -> dict[str, str]:
    """The name of each part's family."""
    if grouping is None:
        return {}
    return dict(grouping.members.order_by("pk").values_list("part__code", "family__name"))


def details_today(plan: StaffingPlan) -> dict[str, Any]:
    """The plan's details, with the codes that its people and machines have now."""

    def renamed(value: Any, kind: str | None) -> Any:
        if isinstance(value, Mapping):
            return {key: renamed(inner, _CODE_KEYS.get(key)) for key, inner in value.items()}
        if isinstance(value, list):
            return [renamed(inner, kind) for inner in value]
        return plan.code_today(kind, value) if kind and isinstance(value, str) else value

    return renamed(plan.details, None) if plan.renamed else plan.details


def workers_of(plan: StaffingPlan, data: PlantData, layout: LayoutData | None) -> list[Worker]:
    """Who may run what. Those whom the plan does not name keep today's skills.

    A machine that it gives to nobody, such as a new one, goes to all who are qualified for it.
    People keep to their cell, unless `layout` would then keep them from one of their machines.
    No money is taken from the plan, since anyone may see a schedule.
    """
    postings = plan.postings()
    skills: dict[str, set[str]] = defaultdict(set)
    for skill in data.skills:
        if skill.qualified:
            skills[skill.operator].add(skill.machine)
    known = {machine.code for machine in data.machines}
    posted = {
        code: (skills[code] | posting.duties) & posting.machines & known
        for code, posting in postings.items()
        if posting
    }
    unstaffed = known.difference(*posted.values())
    shared = {machine.code for machine in data.machines if machine.in_no_cell}
    cells = {cell.name: set(cell.machines) - shared for cell in layout.cells} if layout else {}
    workers = []
    for operator in data.operators:
        code = operator.code
        if posting := postings.get(code):
            machines = frozenset(posted[code] | (skills[code] & unstaffed))
            stays_in_cell = posting.cell in cells and machines <= cells[posting.cell]
            workers.append(Worker(code, machines, posting.cell if stays_in_cell else None))
        elif code not in postings and operator.employed is not False:
            workers.append(Worker(code, frozenset(skills[code])))
    return workers
