"""A checked plan as JSON: who works where, what it costs, and what would make it cheaper."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from cells.staffing.ledger import HOURS_DECIMALS, Ledger, Line, hourly_salary, usual_salaries
from cells.staffing.plan import StaffPlan, Team
from cells.staffing.problem import FULL_TIME_HOURS_A_WEEK, full_time_hours
from cells.staffing.settings import StaffSettings
from plant.data import PlantData
from plant.text import amount, counted

MOST_PREMIUMS = 5
# Less than this would be shown as 0.00.
LEAST_PREMIUM = 0.005


def report_on(
    plant: PlantData, plan: StaffPlan, ledger: Ledger, settings: StaffSettings
) -> dict[str, Any]:
    return {
        "pay": settings.pay,
        "period_days": settings.period_days,
        "demand_scale": settings.demand_scale,
        "costs": _with_floats(ledger.costs),
        "total_cost": float(ledger.total),
        "cells": [_cell(team, ledger) for team in plan.teams],
        "assignments": [_with_floats(line) for line in ledger.assignments],
        "people": [_with_floats(person) for person in ledger.people],
        "single_points": _single_points(plant, plan),
        # A contract costs the same on any machine.
        "premiums": [] if settings.pay == "contract" else _premiums(plant, ledger),
    }


def notes_on(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> list[str]:
    """What was assumed where the data is silent."""
    by_contract = settings.pay == "contract"
    unpaid = _without_salary(plant, by_contract)
    free_to_learn = sum(
        not skill.qualified and skill.training_cost is None for skill in plant.skills
    )
    without_hours = sum(operator.hours is None for operator in plant.operators)

    notes = []
    if unpaid:
        notes.append(
            f"{counted(len(unpaid), 'operator')} with no salary counted as costing nothing."
        )
    if free_to_learn:
        notes.append(
            f"{counted(free_to_learn, 'skill')} with no training cost counted as free to learn."
        )
    if by_contract and without_hours:
        notes.append(
            f"{counted(without_hours, 'operator')} with no hours counted as full time: "
            f"{amount(full_time_hours(settings), 0)} hours in "
            f"{counted(settings.period_days, 'day')}, at {FULL_TIME_HOURS_A_WEEK} a week."
        )
    if not any(post.hours for _, post in plan.posts()):
        if by_contract:
            notes.append("The routings give no time that takes a person, so all pay is idle.")
        else:
            notes.append("The routings give no times, so no hours are paid.")
    return notes


def _without_salary(plant: PlantData, by_contract: bool) -> set[str]:
    if by_contract:
        return {code for code, salary in usual_salaries(plant).items() if salary is None}
    operators = {operator.code: operator for operator in plant.operators}
    return {
        skill.operator
        for skill in plant.skills
        if hourly_salary(operators[skill.operator], skill) is None
    }


def _with_floats(line: Line) -> Line:
    """JSON has no decimals."""
    return {
        key: float(value) if isinstance(value, Decimal) else value for key, value in line.items()
    }


def _cell(team: Team, ledger: Ledger) -> dict[str, Any]:
    people = [person for person in ledger.people if person["cell"] == team.name]
    kinds = (*ledger.kinds, "total")
    costs = {kind: float(sum(person[kind] for person in people)) for kind in kinds}
    return {
        "name": team.name,
        "shared": team.shared,
        "machines": [post.machine for post in team.posts],
        "operators": list(team.operators),
        "hours": round(sum(post.hours for post in team.posts), HOURS_DECIMALS),
        "paid_hours": round(sum(person["paid_hours"] for person in people), HOURS_DECIMALS),
        "overtime_hours": round(sum(person["overtime_hours"] for person in people), HOURS_DECIMALS),
        "costs": costs,
    }


def _single_points(plant: PlantData, plan: StaffPlan) -> list[dict[str, Any]]:
    """Machines that only one person of their cell will be qualified to run."""
    qualified = {(skill.operator, skill.machine) for skill in plant.skills if skill.qualified}
    qualified |= {(duty.operator, duty.machine) for duty in plan.duties}
    employed = [operator for team in plan.teams for operator in team.operators]
    single_points = []
    for team, post in plan.posts():
        in_plant = [operator for operator in employed if (operator, post.machine) in qualified]
        in_cell = [operator for operator in in_plant if operator in team.operators]
        if len(in_cell) == 1:
            single_points.append(
                {
                    "machine": post.machine,
                    "cell": team.name,
                    "operator": in_cell[0],
                    "elsewhere": len(in_plant) - 1,
                }
            )
    return single_points


def _premiums(plant: PlantData, ledger: Ledger) -> list[dict[str, Any]]:
    """The machines whose salaries are furthest above the lowest rate that anyone has for them."""
    lowest = _lowest_rates(plant)
    premium: dict[str, float] = defaultdict(float)
    for line in ledger.assignments:
        above_lowest = line["hourly_salary"] - lowest.get(line["machine"], 0)
        premium[line["machine"]] += line["hours"] * float(above_lowest)
    largest_first = sorted(premium, key=lambda machine: -premium[machine])
    return [
        {
            "machine": machine,
            "lowest_rate": float(lowest[machine]),
            "premium": round(premium[machine], 2),
        }
        for machine in largest_first[:MOST_PREMIUMS]
        if premium[machine] >= LEAST_PREMIUM
    ]


def _lowest_rates(plant: PlantData) -> dict[str, Decimal]:
    operators = {operator.code: operator for operator in plant.operators}
    lowest: dict[str, Decimal] = {}
    for skill in plant.skills:
        rate = hourly_salary(operators[skill.operator], skill)
        if rate is not None:
            lowest[skill.machine] = min(rate, lowest.get(skill.machine, rate))
    return lowest
