"""What a plan costs, to the cent, at the plant's own rates. It takes no figure from a solver."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from cells.staffing.plan import Duty, StaffPlan
from plant.data import Operator, PlantData, Skill

COSTS = ("salary", "training", "hiring", "firing")
CENT = Decimal("0.01")
# A duty's hours are given to six places.
HOURS_STEP = Decimal("0.000001")

Line = dict[str, Any]


@dataclass(frozen=True)
class Ledger:
    """A line for each duty and for each person, with the keys that the JSON has.

    Each amount is rounded to the cent, and every total is a sum of lines.
    """

    assignments: list[Line]
    people: list[Line]

    @property
    def costs(self) -> dict[str, Decimal]:
        return {kind: _sum_of(kind, self.people) for kind in COSTS}

    @property
    def total(self) -> Decimal:
        return _sum_of("total", self.people)

    @property
    def rounding(self) -> float:
        """The most by which rounding can have moved the total."""
        # A duty has a salary and a training cost, and a person a hiring or a release cost.
        amounts = 2 * len(self.assignments) + len(self.people)
        from_hours = _sum_of("hourly_salary", self.assignments) * HOURS_STEP
        return float(amounts * CENT / 2 + from_hours)


def hourly_salary(operator: Operator, skill: Skill) -> Decimal | None:
    """The rate on this machine, or else the person's usual one."""
    return operator.hourly_salary if skill.hourly_salary is None else skill.hourly_salary


def ledger_of(plant: PlantData, plan: StaffPlan) -> Ledger:
    skills = {(skill.operator, skill.machine): skill for skill in plant.skills}
    operators = {operator.code: operator for operator in plant.operators}
    cell_of = {operator: team.name for team in plan.teams for operator in team.operators}
    assignments = []
    lines_of: dict[str, list[Line]] = defaultdict(list)
    for duty in plan.duties:
        skill = skills[duty.operator, duty.machine]
        line = _duty_line(duty, operators[duty.operator], skill, cell_of[duty.operator])
        assignments.append(line)
        lines_of[duty.operator].append(line)
    people = [
        _person_line(operator, cell_of.get(operator.code), lines_of[operator.code])
        for operator in plant.operators
    ]
    return Ledger(assignments, people)


def _duty_line(duty: Duty, operator: Operator, skill: Skill, cell: str) -> Line:
    rate = hourly_salary(operator, skill) or Decimal(0)
    return {
        "operator": duty.operator,
        "machine": duty.machine,
        "hours": duty.hours,
        "cell": cell,
        "needs_training": not skill.qualified,
        "hourly_salary": rate,
        "salary": _cents(rate * Decimal(str(duty.hours))),
        "training": _cents(None if skill.qualified else skill.training_cost),
    }


def _person_line(operator: Operator, cell: str | None, duty_lines: list[Line]) -> Line:
    outcome = _outcome(operator, in_plan=cell is not None)
    costs = {
        "salary": _sum_of("salary", duty_lines),
        "training": _sum_of("training", duty_lines),
        "hiring": _cents(operator.hiring_cost if outcome == "hire" else None),
        "firing": _cents(operator.firing_cost if outcome == "release" else None),
    }
    return {
        "operator": operator.code,
        "name": operator.name,
        "outcome": outcome,
        "cell": cell,
        "machines": [line["machine"] for line in duty_lines],
        "hours": round(sum(line["hours"] for line in duty_lines), 4),
        "available_hours": operator.hours,
        **costs,
        "total": sum(costs.values()),
    }


def _outcome(operator: Operator, in_plan: bool) -> str:
    if in_plan:
        return "keep" if operator.employed else "hire"
    return "pass over" if operator.employed is False else "release"


def _cents(money: Decimal | None) -> Decimal:
    return (money or Decimal(0)).quantize(CENT, ROUND_HALF_UP)


def _sum_of(key: str, lines: list[Line]) -> Decimal:
    return sum((line[key] for line in lines), Decimal(0))
