"""A plan against the skills before it, and against another plan."""

from typing import Any

from cells.staffing.check import COSTS
from plant.data import PlantData


def skills_matrix(plant: PlantData, details: dict[str, Any]) -> list[dict[str, Any]]:
    """For each cell, its people by its machines: qualified before, trained by the plan, and hours."""
    qualified = {(skill.operator, skill.machine) for skill in plant.skills if skill.qualified}
    duties = {(duty["operator"], duty["machine"]): duty for duty in details["assignments"]}

    def entry(pair: tuple[str, str]) -> dict[str, Any]:
        state = "qualified" if pair in qualified else "trained" if pair in duties else ""
        return {"state": state, "duty": duties.get(pair)}

    teams = []
    for cell in details["cells"]:
        rows = [
            (person, [entry((person, machine)) for machine in cell["machines"]])
            for person in cell["operators"]
        ]
        columns = [
            [entries[number]["state"] for _, entries in rows]
            for number in range(len(cell["machines"]))
        ]
        before = [column.count("qualified") for column in columns]
        after = [len(column) - column.count("") for column in columns]
        teams.append({**cell, "rows": rows, "before": before, "after": after})
    return teams


def differences(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    amounts = [{**plan["costs"], "total": plan["total_cost"]} for plan in (first, second)]
    costs = [
        {"kind": kind, "first": one, "second": other, "difference": round(other - one, 2)}
        for kind in (*COSTS, "total")
        for one, other in [(amounts[0][kind], amounts[1][kind])]
    ]
    before, after = (
        {person["operator"]: person for person in plan["people"]} for plan in (first, second)
    )

    def fate(person: dict[str, Any] | None) -> object:
        return person and (person["outcome"], person["cell"], sorted(person["machines"]))

    people = [
        {"operator": code, "first": before.get(code), "second": after.get(code)}
        for code in before | after
        if fate(before.get(code)) != fate(after.get(code))
    ]
    return {"costs": costs, "people": people, "gap": abs(costs[-1]["difference"])}
