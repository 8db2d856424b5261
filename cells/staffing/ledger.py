"""What a plan costs, to the cent, at the plant's own rates. It takes no figure from a solver."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from cells.staffing.needs import contract_hours
from cells.staffing.plan import Duty, StaffPlan
from cells.staffing.settings import StaffSettings
from plant.data import Operator, PlantData, Skill

COSTS = ("salary", "training", "hiring", "firing")
CONTRACT_COSTS = ("salary", "overtime", "training", "hiring", "firing")
CENT = Decimal("0.01")
# A duty's hours are given to six places.
HOURS_STEP = Decimal("0.000001")
HOURS_DECIMALS = 4

Line = dict[str, Any]


@dataclass(frozen=True)
class Ledger:
    """A line for each duty and for each person, with the keys that the JSON has.

    Each amount is rounded to the cent, and every total is a sum of lines. With contract pay a
    duty's salary is what its hours are worth, and a person's is their contract's.
    """

    assignments: list[Line]
    people: list[Line]
    kinds: tuple[str, ...] = COSTS
    overtime_rounding: Decimal = Decimal(0)

    @property
    def costs(self) -> dict[str, Decimal]:
        return {kind: _sum_of(kind, self.people) for kind in self.kinds}

    @property
    def total(self) -> Decimal:
        return _sum_of("total", self.people)

    @property
    def rounding(self) -> float:
        """The most by which rounding can have moved the total."""
        # A duty has a salary and a training cost, and a person a hiring or a release cost.
        amounts = 2 * len(self.assignments) + len(self.people)
        from_hours = _sum_of("hourly_salary", self.assignments) * HOURS_STEP
        return float(amounts * CENT / 2 + from_hours + self.overtime_rounding)


def hourly_salary(operator: Operator, skill: Skill) -> Decimal | None:
    """The rate on this machine, or else the person's usual one."""
    return operator.hourly_salary if skill.hourly_salary is None else skill.hourly_salary


def usual_salaries(plant: PlantData) -> dict[str, Decimal | None]:
    """The hourly salary of each person's contract: their own, or else the mean of their skills'."""
    rates = defaultdict(list)
    for skill in plant.skills:
        if skill.hourly_salary is not None:
            rates[skill.operator].append(skill.hourly_salary)
    salaries = {operator.code: operator.hourly_salary for operator in plant.operators}
    for code, of_skills in rates.items():
        if salaries[code] is None:
            salaries[code] = sum(of_skills, Decimal(0)) / len(of_skills)
    return salaries


def ledger_of(plant: PlantData, plan: StaffPlan, settings: StaffSettings | None = None) -> Ledger:
    settings = settings or StaffSettings()
    by_contract = settings.pay == "contract"
    usual = usual_salaries(plant)
    skills = {(skill.operator, skill.machine): skill for skill in plant.skills}
    operators = {operator.code: operator for operator in plant.operators}
    cell_of = {operator: team.name for team in plan.teams for operator in team.operators}
    assignments = []
    lines_of: dict[str, list[Line]] = defaultdict(list)
    for duty in plan.duties:
        skill = skills[duty.operator, duty.machine]
        rate = (
            usual[duty.operator] if by_contract else hourly_salary(operators[duty.operator], skill)
        )
        line = _duty_line(duty, rate or Decimal(0), skill, cell_of[duty.operator])
        assignments.append(line)
        lines_of[duty.operator].append(line)
    people = [
        _person_line(operator, cell_of.get(operator.code), lines_of[operator.code])
        for operator in plant.operators
    ]
    if not by_contract:
        return Ledger(assignments, people)

    for operator, line in zip(plant.operators, people, strict=True):
        if line["cell"] is not None:
            worked = sum(duty["hours"] for duty in lines_of[operator.code])
            line |= _contract(operator, worked, usual[operator.code] or Decimal(0), settings)
            line["total"] = sum(line[kind] for kind in CONTRACT_COSTS)
    from_hours = _sum_of("hourly_salary", assignments) * HOURS_STEP
    # Each person has two more amounts, their contract's pay and their overtime.
    rounding = len(people) * CENT + from_hours * Decimal(str(settings.overtime_rate))
    return Ledger(assignments, people, CONTRACT_COSTS, rounding)


def _contract(operator: Operator, worked: float, rate: Decimal, settings: StaffSettings) -> Line:
    """What contract pay changes in the line of someone who is in the plan."""
    paid = contract_hours(operator, settings)
    overtime = max(0.0, worked - paid)
    return {
        "available_hours": round(paid, HOURS_DECIMALS),
        "paid_hours": round(paid, HOURS_DECIMALS),
        "overtime_hours": round(overtime, HOURS_DECIMALS),
        "hourly_salary": rate,
        "salary": _cents(rate * Decimal(str(paid))),
        "overtime": _cents(rate * Decimal(str(settings.overtime_rate * overtime))),
    }


def _duty_line(duty: Duty, rate: Decimal, skill: Skill, cell: str) -> Line:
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
    hours = round(sum(line["hours"] for line in duty_lines), HOURS_DECIMALS)
    return {
        "operator": operator.code,
        "name": operator.name,
        "outcome": outcome,
        "action": None if outcome == "pass over" else outcome,
        "cell": cell,
        "machines": [line["machine"] for line in duty_lines],
        "hours": hours,
        "paid_hours": hours,
        "overtime_hours": 0.0,
        "overtime": _cents(None),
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
