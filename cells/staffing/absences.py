"""If someone is away for the period: the hours that their cell cannot cover, and how to mend that.

Colleagues use their spare hours and overtime, on any machine that they are qualified for after the
plan's training, and pass work among themselves. Limits on a person's machines do not hold them back.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp

from cells.staffing.cover import LEAST_SHORTAGE, hours_left_over
from cells.staffing.teams import at_most
from cells.staffing.variables import Variables, is_set, sum_of, weighted_sum
from plant.data import PlantData
from plant.solving.budget import Budget
from plant.solving.integer_programs import solve_program

# Of two remedies that cost the same, the one with fewer trainings wins.
COST_OF_ONE_MORE_TRAINING = 0.001
MOST_SECONDS_FOR_A_REMEDY = 2.0
# A remedy may take this many times its even share of the time, since most need far less.
SHARES_FOR_A_REMEDY = 3

Row = dict[str, Any]


@dataclass(frozen=True)
class Crew:
    """The people of one cell. `worked`, `qualified` and `training` are people by machines.

    `training` is infinite where someone is qualified already, or cannot learn.
    """

    cell: str
    operators: list[str]
    machines: list[str]
    spare: np.ndarray
    worked: np.ndarray
    qualified: np.ndarray
    training: np.ndarray


@dataclass(frozen=True)
class Absence:
    """The `crew` that is left, and the hours by machine that the absent person leaves to it."""

    crew: Crew
    needed: np.ndarray

    def uncovered(self, trained: np.ndarray | bool = False) -> np.ndarray:
        crew = self.crew
        return hours_left_over(self.needed, crew.spare, crew.qualified | trained, crew.worked)


def absences(plant: PlantData, plan: dict[str, Any], budget: Budget) -> list[Row]:
    """A row for each person in the plan, the worst first.

    Where there was no time to seek a remedy, `remedy_cost` and `uncovered_after` are None.
    """
    names = {person["operator"]: person["name"] for person in plan["people"]}
    cases = []
    for crew in _crews(plant, plan):
        for person, operator in enumerate(crew.operators):
            absence = _without(crew, person)
            row = {"operator": operator, "name": names[operator], "cell": crew.cell}
            cases.append((row | _uncovered(absence), absence))
    cases.sort(key=lambda case: -case[0]["uncovered_hours"])

    rows = []
    waiting = sum(row["uncovered_hours"] > 0 for row, _ in cases)
    for row, absence in cases:
        turn = at_most(budget, MOST_SECONDS_FOR_A_REMEDY, SHARES_FOR_A_REMEDY / max(waiting, 1))
        rows.append(row | _remedy(absence, row["uncovered_hours"], turn))
        waiting -= 1
    return rows


def _crews(plant: PlantData, plan: dict[str, Any]) -> list[Crew]:
    skills = {(skill.operator, skill.machine): skill for skill in plant.skills}
    duties = {(duty["operator"], duty["machine"]): duty["hours"] for duty in plan["assignments"]}
    overtime = {operator.code: operator.overtime_hours or 0 for operator in plant.operators}
    paid = {person["operator"]: person["paid_hours"] for person in plan["people"]}
    crews = []
    for cell in plan["cells"]:
        shape = (len(cell["operators"]), len(cell["machines"]))
        worked = np.zeros(shape)
        qualified = np.zeros(shape, bool)
        training = np.full(shape, np.inf)
        for person, machine in np.ndindex(shape):
            pair = (cell["operators"][person], cell["machines"][machine])
            if pair not in skills:
                continue
            worked[person, machine] = duties.get(pair, 0.0)
            if skills[pair].qualified or pair in duties:
                qualified[person, machine] = True
            else:
                training[person, machine] = float(skills[pair].training_cost or 0)
        most = np.array([paid[operator] + overtime[operator] for operator in cell["operators"]])
        crews.append(
            Crew(
                cell=cell["name"],
                operators=cell["operators"],
                machines=cell["machines"],
                spare=np.maximum(most - worked.sum(axis=1), 0),
                worked=worked,
                qualified=qualified,
                training=training,
            )
        )
    return crews


def _without(crew: Crew, person: int) -> Absence:
    others = np.arange(len(crew.operators)) != person
    rest = replace(
        crew,
        operators=[*crew.operators[:person], *crew.operators[person + 1 :]],
        spare=crew.spare[others],
        worked=crew.worked[others],
        qualified=crew.qualified[others],
        training=crew.training[others],
    )
    return Absence(rest, needed=crew.worked[person])


def _uncovered(absence: Absence) -> Row:
    left = absence.uncovered()
    machines = [
        {"machine": absence.crew.machines[machine], "hours": round(float(left[machine]), 2)}
        for machine in np.argsort(-left, kind="stable")
        if left[machine]
    ]
    return {"uncovered_hours": round(float(left.sum()), 2), "machines": machines}


def _remedy(absence: Absence, uncovered: float, budget: Budget) -> Row:
    """`remedy_is_cheapest` is false where the time ran out before that was proved."""
    crew = absence.crew
    trained = np.zeros_like(crew.qualified)
    is_cheapest = True
    if uncovered:
        mendable = absence.uncovered().sum() - absence.uncovered(np.isfinite(crew.training)).sum()
        if mendable >= LEAST_SHORTAGE:
            found = _cheapest_training(absence, float(mendable), budget) if budget.left else None
            if found is None:
                unknown = dict.fromkeys(("remedy_cost", "uncovered_after"))
                return {"remedy": [], **unknown, "remedy_is_cheapest": False}
            trained, is_cheapest = found
            # The flow, not the program, says what the training mends.
            uncovered = round(float(absence.uncovered(trained).sum()), 2)
    remedy = [
        {
            "operator": crew.operators[person],
            "machine": crew.machines[machine],
            "cost": float(crew.training[person, machine]),
        }
        for person, machine in np.argwhere(trained)
    ]
    return {
        "remedy": remedy,
        "remedy_cost": round(float(crew.training[trained].sum()), 2),
        "uncovered_after": uncovered,
        "remedy_is_cheapest": is_cheapest,
    }


def _cheapest_training(
    absence: Absence, mendable: float, budget: Budget
) -> tuple[np.ndarray, bool] | None:
    """Who learns what to cover `mendable` hours more, and whether that is proved the cheapest."""
    crew = absence.crew
    lp = pulp.LpProblem("remedy")
    variables = Variables(lp, relaxed=False, elastic=False)
    can_learn = np.isfinite(crew.training)
    pairs = [(person, machine) for person, machine in np.argwhere(crew.qualified | can_learn)]
    hours = {pair: variables.amount("y", *pair) for pair in pairs}
    learns = {pair: variables.flag("t", *pair) for pair in pairs if can_learn[pair]}
    most_hours = crew.spare + crew.worked.sum(axis=1)
    work = absence.needed + crew.worked.sum(axis=0)

    for person, most in enumerate(most_hours):
        lp += sum_of(hours[pair] for pair in pairs if pair[0] == person) <= most
    for machine, needed in enumerate(work):
        lp += sum_of(hours[pair] for pair in pairs if pair[1] == machine) <= needed
    for (person, machine), flag in learns.items():
        # No new skill need carry more than all of them add, which tightens the program a lot.
        most = min(mendable, most_hours[person], work[machine])
        lp += hours[person, machine] <= most * flag
    covered = work.sum() - absence.uncovered().sum() + mendable
    lp += sum_of(hours.values()) >= covered - LEAST_SHORTAGE / 2
    lp.setObjective(
        weighted_sum(
            (flag, crew.training[pair] + COST_OF_ONE_MORE_TRAINING) for pair, flag in learns.items()
        )
    )

    solved = solve_program(lp, budget, "Seeking cover for absences")
    if not solved.found:
        return None
    trained = np.zeros_like(can_learn)
    for pair, flag in learns.items():
        trained[pair] = is_set(flag)
    return trained, solved.proved
