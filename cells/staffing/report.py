"""A checked plan as JSON: who works where, what it costs, and what would make it cheaper."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from cells.staffing.check import COSTS, Ledger
from cells.staffing.plan import StaffPlan
from plant.data import PlantData

MOST_SAVINGS = 5


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    return {
        key: float(value) if isinstance(value, Decimal) else value for key, value in row.items()
    }


def _sum(people: list[dict[str, Any]]) -> dict[str, float]:
    return {kind: float(sum(person[kind] for person in people)) for kind in (*COSTS, "total")}


def report_on(plant: PlantData, plan: StaffPlan, ledger: Ledger) -> dict[str, Any]:
    cells = [
        {
            "name": team.name,
            "shared": team.shared,
            "machines": [post.machine for post in team.posts],
            "operators": list(team.operators),
            "hours": round(sum(post.hours for post in team.posts), 4),
            "costs": _sum([person for person in ledger.people if person["cell"] == team.name]),
        }
        for team in plan.teams
    ]
    return {
        "costs": _plain(ledger.costs),
        "total_cost": float(ledger.total),
        "cells": cells,
        "assignments": [_plain(line) for line in ledger.assignments],
        "people": [_plain(person) for person in ledger.people],
        "single_points": _single_points(plant, plan),
        "premiums": _premiums(plant, ledger),
    }


def _single_points(plant: PlantData, plan: StaffPlan) -> list[dict[str, Any]]:
    """Machines that only one person of their cell will be qualified to run."""
    qualified = {(skill.operator, skill.machine) for skill in plant.skills if skill.qualified}
    qualified |= {(duty.operator, duty.machine) for duty in plan.duties}
    employed = [operator for team in plan.teams for operator in team.operators]
    found = []
    for team, post in plan.posts():
        able = [operator for operator in employed if (operator, post.machine) in qualified]
        own = [operator for operator in able if operator in team.operators]
        if len(own) == 1:
            others = len(able) - 1
            found.append(
                {
                    "machine": post.machine,
                    "cell": team.name,
                    "operator": own[0],
                    "elsewhere": others,
                }
            )
    return found


def _premiums(plant: PlantData, ledger: Ledger) -> list[dict[str, Any]]:
    """The machines whose salaries are furthest above the lowest rate that anyone has for them."""
    usual = {operator.code: operator.hourly_salary for operator in plant.operators}
    lowest: dict[str, Decimal] = {}
    for skill in plant.skills:
        rate = usual[skill.operator] if skill.hourly_salary is None else skill.hourly_salary
        if rate is not None:
            lowest[skill.machine] = min(rate, lowest.get(skill.machine, rate))
    extra: dict[str, float] = defaultdict(float)
    for line in ledger.assignments:
        extra[line["machine"]] += line["hours"] * float(
            line["hourly_salary"] - lowest.get(line["machine"], 0)
        )
    ranked = sorted(extra, key=lambda machine: -extra[machine])[:MOST_SAVINGS]
    return [
        {
            "machine": machine,
            "lowest_rate": float(lowest[machine]),
            "premium": round(extra[machine], 2),
        }
        for machine in ranked
        if extra[machine] >= 0.005
    ]
