"""The independent check of a staffing plan, and its costs to the cent."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from cells.staffing.plan import StaffPlan
from cells.staffing.settings import StaffSettings
from plant.data import Operator, PlantData
from plant.text import code_key

COSTS = ("salary", "training", "hiring", "firing")
HOURS_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Ledger:
    """Each line is rounded to the cent, and every total is a sum of lines."""

    assignments: list[dict[str, Any]]
    people: list[dict[str, Any]]

    @property
    def costs(self) -> dict[str, Decimal]:
        return {kind: sum((person[kind] for person in self.people), Decimal(0)) for kind in COSTS}

    @property
    def total(self) -> Decimal:
        return sum(self.costs.values(), Decimal(0))


def _cents(money: Decimal | None) -> Decimal:
    return (money or Decimal(0)).quantize(Decimal("0.01"), ROUND_HALF_UP)


def _outcome(operator: Operator, in_plan: bool) -> str:
    if in_plan:
        return "keep" if operator.employed else "hire"
    return "pass over" if operator.employed is False else "release"


def ledger_of(plant: PlantData, plan: StaffPlan) -> Ledger:
    skills = {(skill.operator, skill.machine): skill for skill in plant.skills}
    operators = {operator.code: operator for operator in plant.operators}
    team_of = {operator: team.name for team in plan.teams for operator in team.operators}
    lines: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for duty in plan.duties:
        skill, usual = skills[duty.operator, duty.machine], operators[duty.operator].hourly_salary
        rate = (usual if skill.hourly_salary is None else skill.hourly_salary) or Decimal(0)
        lines[duty.operator].append(
            {
                **vars(duty),
                "cell": team_of[duty.operator],
                "needs_training": not skill.qualified,
                "hourly_salary": rate,
                "salary": _cents(rate * Decimal(str(duty.hours))),
                "training": _cents(None if skill.qualified else skill.training_cost),
            }
        )
    people = []
    for code, operator in operators.items():
        outcome = _outcome(operator, code in team_of)
        costs = {kind: sum((line[kind] for line in lines[code]), Decimal(0)) for kind in COSTS[:2]}
        costs["hiring"] = _cents(operator.hiring_cost if outcome == "hire" else None)
        costs["firing"] = _cents(operator.firing_cost if outcome == "release" else None)
        people.append(
            {
                **{
                    "operator": code,
                    "name": operator.name,
                    "outcome": outcome,
                    "cell": team_of.get(code),
                },
                "machines": [line["machine"] for line in lines[code]],
                "hours": round(sum(line["hours"] for line in lines[code]), 4),
                "available_hours": operator.hours,
                **costs,
                "total": sum(costs.values()),
            }
        )
    return Ledger([line for own in lines.values() for line in own], people)


def faults_in(
    plant: PlantData, plan: StaffPlan, settings: StaffSettings, designed: bool
) -> list[str]:
    """`designed` says that the plan chose its own cells, so that their limits apply."""
    faults = [*_team_faults(plant, plan, settings), *_people_faults(plant, plan, settings)]
    if designed:
        faults += _cell_faults(plant, plan, settings)
    return faults


def _team_faults(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> Iterator[str]:
    skills = {(skill.operator, skill.machine) for skill in plant.skills}
    placed = 0
    for team, post in plan.posts():
        duties = [
            d for d in plan.duties if d.machine == post.machine and d.operator in team.operators
        ]
        placed += len(duties)
        most = len(duties) if post.max_operators is None else post.max_operators
        if not max(post.min_operators, 2 * settings.two_per_machine) <= len(duties) <= most:
            yield f"{post.machine} has {len(duties)} operators."
        worked = (
            [d.hours for d in duties] if settings.pay == "full" else [sum(d.hours for d in duties)]
        )
        if any(
            abs(hours - post.hours) > HOURS_TOLERANCE * (1 + post.hours / 1000) for hours in worked
        ):
            yield f"The hours of {post.machine} are not covered."
    if placed != len(plan.duties):
        yield "Someone works on a machine outside their cell."
    if any((duty.operator, duty.machine) not in skills or duty.hours < 0 for duty in plan.duties):
        yield "Someone works on a machine that they have no skill for."


def _people_faults(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> Iterator[str]:
    teams = Counter(operator for team in plan.teams for operator in team.operators)
    kept = {code_key(name) for group in settings.keep for name in group}
    if len(teams) < settings.min_hired or max(teams.values(), default=1) > 1:
        yield "Too few are employed, or someone is in two cells."
    for operator in plant.operators:
        duties = [duty for duty in plan.duties if duty.operator == operator.code]
        if operator.code not in teams:
            if code_key(operator.code) in kept or (
                settings.no_releases and operator.employed is not False
            ):
                yield f"{operator.code} was to be kept."
            continue
        most = len(duties) if operator.max_machines is None else operator.max_machines
        if not (operator.min_machines or 0) <= len(duties) <= most:
            yield f"{operator.code} has {len(duties)} machines."
        limit = operator.hours if settings.pay == "shared" else None
        if limit is not None and sum(duty.hours for duty in duties) > limit + HOURS_TOLERANCE * (
            1 + limit / 1000
        ):
            yield f"{operator.code} works too many hours."
    taken = {(duty.operator, duty.machine) for duty in plan.duties}
    training = sum(
        s.training_cost or 0
        for s in plant.skills
        if (s.operator, s.machine) in taken and not s.qualified
    )
    if settings.training_budget is not None and training > settings.training_budget + 0.005:
        yield "Training is over its budget."


def _cell_faults(plant: PlantData, plan: StaffPlan, settings: StaffSettings) -> Iterator[str]:
    cells = [team for team in plan.teams if not team.shared]
    if len(cells) != (settings.cells or len(cells)):
        yield f"There are {len(cells)} cells."
    for team in cells:
        if (
            not settings.min_machines
            <= len(team.posts)
            <= (settings.max_machines or len(team.posts))
        ):
            yield f"{team.name} has {len(team.posts)} machines."
    planned = Counter(post.machine for team in plan.teams for post in team.posts)
    visited = {step.machine for route in plant.usual_routes.values() for step in route}
    if not visited <= planned.keys() or max(planned.values()) > 1:
        yield "Not every machine is in exactly one cell."
