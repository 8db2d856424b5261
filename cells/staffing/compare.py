"""A stored plan against the skills before it, and against another plan."""

from typing import Any

from cells.staffing.ledger import CONTRACT_COSTS
from plant.data import PlantData

Json = dict[str, Any]
OperatorAndMachine = tuple[str, str]


def skills_matrix(plant: PlantData, details: Json) -> list[Json]:
    """For each cell, its people by its machines: qualified before, trained by the plan, and hours."""
    qualified = {(skill.operator, skill.machine) for skill in plant.skills if skill.qualified}
    duties = {(duty["operator"], duty["machine"]): duty for duty in details["assignments"]}
    return [_cell_with_skills(cell, qualified, duties) for cell in details["cells"]]


def _cell_with_skills(
    cell: Json, qualified: set[OperatorAndMachine], duties: dict[OperatorAndMachine, Json]
) -> Json:
    """`before` and `after` count, for each machine, the cell's people who can run it."""
    before = [0] * len(cell["machines"])
    after = [0] * len(cell["machines"])
    rows = []
    for operator in cell["operators"]:
        entries = []
        for column, machine in enumerate(cell["machines"]):
            duty = duties.get((operator, machine))
            state = ""
            if (operator, machine) in qualified:
                state = "qualified"
                before[column] += 1
                after[column] += 1
            elif duty:
                state = "trained"
                after[column] += 1
            entries.append({"state": state, "duty": duty})
        rows.append((operator, entries))
    return {**cell, "rows": rows, "before": before, "after": after}


def differences(first: Json, second: Json) -> Json:
    """Each cost in both plans, the people whom they treat differently, and the totals' `gap`."""
    costs = [
        _cost_row(kind, first["costs"].get(kind, 0), second["costs"].get(kind, 0))
        for kind in CONTRACT_COSTS
        if kind != "overtime" or first["costs"].get(kind) or second["costs"].get(kind)
    ]
    total = _cost_row("total", first["total_cost"], second["total_cost"])
    return {
        "costs": [*costs, total],
        "people": _people_treated_differently(first, second),
        "gap": abs(total["difference"]),
        "like_for_like": _basis(first) == _basis(second),
    }


def _basis(details: Json) -> tuple[float | None, float]:
    """What must be the same for two costs to compare: whose hours are paid, and for what demand."""
    contract_days = details["period_days"] if details.get("pay") == "contract" else None
    return contract_days, details.get("demand_scale", 1)


def _cost_row(kind: str, first: float, second: float) -> Json:
    return {"kind": kind, "first": first, "second": second, "difference": round(second - first, 2)}


def _people_treated_differently(first: Json, second: Json) -> list[Json]:
    in_first = {person["operator"]: person for person in first["people"]}
    in_second = {person["operator"]: person for person in second["people"]}
    return [
        {"operator": code, "first": in_first.get(code), "second": in_second.get(code)}
        for code in in_first | in_second
        if _treatment(in_first.get(code)) != _treatment(in_second.get(code))
    ]


def _treatment(person: Json | None) -> tuple[str, str | None, list[str]] | None:
    if person is None:
        return None
    return person["outcome"], person["cell"], sorted(person["machines"])
