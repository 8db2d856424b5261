"""A plan in a few figures, to set beside today and beside other plans."""

import math
from typing import Any

from cells.staffing.result import StaffResult
from cells.staffing.solve import NoPlan

RECURRING_COSTS = ("salary", "overtime")

Row = dict[str, Any]


def releases_anyone(plan: dict[str, Any]) -> bool:
    return _count(plan, "release") > 0


def _count(plan: dict[str, Any], action: str) -> int:
    return sum(person["action"] == action for person in plan["people"])


def _common_figures(result: StaffResult) -> Row:
    plan = result.details
    return {
        "total_cost": plan["total_cost"],
        "recurring": round(sum(plan["costs"][kind] for kind in RECURRING_COSTS), 2),
        "people": _count(plan, "keep") + _count(plan, "hire"),
        "hires": _count(plan, "hire"),
        "releases": _count(plan, "release"),
        "overtime_hours": round(sum(person["overtime_hours"] for person in plan["people"]), 2),
        "status": result.status,
        "gap": result.as_json()["gap"],
    }


def demand_figures(scale: float, result: StaffResult | NoPlan) -> Row:
    if isinstance(result, NoPlan):
        return {"scale": scale, "refusal": str(result)}
    return {"scale": scale, **_common_figures(result)}


def alternative_figures(result: StaffResult | NoPlan, today: Row, is_this_plan: bool) -> Row:
    if isinstance(result, NoPlan):
        return {"refusal": str(result)}
    plan = result.details
    figures = _common_figures(result)
    one_time = round(figures["total_cost"] - figures["recurring"], 2)
    saving = round(today["cost"] - figures["recurring"], 2)
    return figures | {
        "one_time": one_time,
        "costs": plan["costs"],
        "trainings": sum(duty["needs_training"] for duty in plan["assignments"]),
        "saving": saving,
        "payback_days": _payback_days(one_time, saving, plan["period_days"]),
        "is_this_plan": is_this_plan,
    }


def _payback_days(one_time: float, saving: float, period_days: float) -> int | None:
    if not one_time:
        return 0
    return math.ceil(one_time / saving * period_days) if saving > 0 else None
