"""From a plant and the settings to the arrays that the solvers read."""

import math
from collections import defaultdict
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from cells.formation.elements import elements_of, steps_taken
from cells.formation.layout import Layout
from cells.staffing.arrays import People, Posts, StaffProblem
from cells.staffing.settings import StaffSettings
from plant.data import Machine, Operator, PlantData
from plant.errors import InputError
from plant.text import code_key

Row = dict[str, Any]

FULL_TIME_HOURS_A_WEEK = 40
DAYS_A_WEEK = 7
# 100 × 1.1 is a hair over 110 in binary, which would start another lot unless it were rounded.
DEMAND_DECIMALS = 9


def full_time_hours(settings: StaffSettings) -> float:
    """The contract of someone whose hours are blank."""
    return FULL_TIME_HOURS_A_WEEK * settings.period_days / DAYS_A_WEEK


def with_scaled_demand(plant: PlantData, scale: float) -> PlantData:
    if scale == 1:
        return plant
    parts = tuple(
        replace(part, demand=round(part.demand * scale, DEMAND_DECIMALS)) for part in plant.parts
    )
    return replace(plant, parts=parts)


def _as_people_work_it(plant: PlantData, settings: StaffSettings) -> PlantData:
    """The plant at the demand to plan for, with only the run time that takes a person."""
    _refuse_impossible_figures(settings)
    plant = with_scaled_demand(plant, settings.demand_scale)
    attendance = {
        machine.code: machine.attendance
        for machine in plant.machines
        if machine.attendance is not None
    }
    if settings.pay != "contract" or not attendance:
        return plant
    routings = tuple(
        replace(row, run_minutes=(row.run_minutes or 0) * attendance.get(row.machine, 1))
        for row in plant.routings
    )
    return replace(plant, routings=routings)


def _refuse_impossible_figures(settings: StaffSettings) -> None:
    figures = {
        "The demand scale": settings.demand_scale,
        "The period's number of days": settings.period_days,
        "The overtime rate": settings.overtime_rate,
    }
    for name, figure in figures.items():
        if not 0 < figure < math.inf:
            raise InputError(f"{name} must be a number above 0, not {figure:g}.")


def open_problem(plant: PlantData, settings: StaffSettings) -> StaffProblem:
    """A post for each machine on the usual routes, with its cell still to be decided."""
    plant = _as_people_work_it(plant, settings)
    hours = _hours_by_machine(plant, Layout(()))
    rows = [
        _post_row(machine, settings, hours[machine.code], shared=machine.in_no_cell)
        for machine in _machines_to_staff(plant, hours)
    ]
    return _problem_with_posts(plant, settings, rows)


def problem_for(
    plant: PlantData, settings: StaffSettings, layout: Layout
) -> tuple[StaffProblem, np.ndarray]:
    """A post for each machine in each of the layout's cells, and those cells. The rest are pooled."""
    plant = _as_people_work_it(plant, settings)
    hours = _hours_by_machine(plant, layout)
    hours_in_cells = _hours_by_machine_and_cell(plant, layout)
    rows = []
    cell_of_post = []
    for machine in _machines_to_staff(plant, hours):
        if machine.code not in hours_in_cells:
            rows.append(_post_row(machine, settings, hours[machine.code], shared=True))
            cell_of_post.append(len(layout.cells))
            continue
        for number, cell in enumerate(layout.cells):
            if machine.code in cell.machines:
                hours_here = float(hours_in_cells[machine.code][number])
                share = min(1, cell.copies.get(machine.code, machine.copies) / machine.copies)
                rows.append(_post_row(machine, settings, hours_here, shared=False, share=share))
                cell_of_post.append(number)
    problem = _problem_with_posts(plant, settings, rows)
    names = tuple(cell.name for cell in layout.cells)
    return replace(problem, cell_names=names), np.array(cell_of_post)


def _hours_by_machine(plant: PlantData, layout: Layout) -> dict[str, float]:
    hours: dict[str, float] = defaultdict(float)
    for part in plant.parts:
        for step in steps_taken(plant, layout, part.code):
            hours[step.machine] += step.hours(part)
    return hours


def _hours_by_machine_and_cell(plant: PlantData, layout: Layout) -> dict[str, np.ndarray]:
    if not layout.cells:
        return {}
    elements = elements_of(plant, layout)
    hours = np.zeros((len(elements.machines), len(layout.cells)))
    np.add.at(hours, (elements.machine, elements.machine_cell), elements.hours)
    return dict(zip(elements.machines, hours, strict=True))


def _machines_to_staff(plant: PlantData, hours: dict[str, float]) -> list[Machine]:
    own = (machine for machine in plant.machines if not machine.outside)
    return [machine for machine in own if machine.code in hours or machine.min_operators]


def _post_row(
    machine: Machine, settings: StaffSettings, hours: float, shared: bool, share: float = 1
) -> Row:
    """`share` is the part of the machine's copies that stands here."""
    usual_fewest = 1 if machine.min_operators is None else machine.min_operators
    fewest = math.ceil(usual_fewest * share)
    most = math.inf if machine.max_operators is None else math.ceil(machine.max_operators * share)
    if settings.two_per_machine:
        if most < 2:
            raise InputError(
                f"Two people are wanted on each machine, but {machine.code} takes at most {most}."
            )
        fewest = max(fewest, 2)
    return {
        "code": machine.code,
        "hours": hours,
        "min_operators": fewest,
        "max_operators": most,
        "shared": shared,
    }


def _people(plant: PlantData, settings: StaffSettings) -> People:
    if not plant.operators:
        raise InputError(
            "The plant has no operators. Add or import them, with their skills, first."
        )
    known = {code_key(operator.code) for operator in plant.operators}
    named = set()
    for group in settings.keep:
        for name in group:
            if code_key(name) not in known:
                raise InputError(f"'{name}' is to be kept, but the plant has no such operator.")
            named.add(code_key(name))
    salaries = _usual_salaries(plant)
    return People.from_rows(
        [
            _person_row(operator, settings, named)
            | _hours_and_pay(operator, settings, salaries[operator.code])
            for operator in plant.operators
        ]
    )


def _usual_salaries(plant: PlantData) -> dict[str, float]:
    """Each person's own hourly salary, or else the mean of those that their skills give."""
    by_skill = defaultdict(list)
    for skill in plant.skills:
        if skill.hourly_salary is not None:
            by_skill[skill.operator].append(float(skill.hourly_salary))
    salaries = {}
    for operator in plant.operators:
        if operator.hourly_salary is None:
            salaries[operator.code] = fmean(by_skill[operator.code] or [0.0])
        else:
            salaries[operator.code] = float(operator.hourly_salary)
    return salaries


def _hours_and_pay(operator: Operator, settings: StaffSettings, salary: float) -> Row:
    if settings.pay != "contract":
        return {
            "hours": math.inf if settings.pay == "full" else _or_unlimited(operator.hours),
            "contract_pay": 0.0,
            "overtime_hours": 0.0,
            "overtime_wage": 0.0,
        }
    regular = full_time_hours(settings) if operator.hours is None else operator.hours
    overtime = float(operator.overtime_hours or 0)
    return {
        "hours": regular + overtime,
        "contract_pay": regular * salary,
        "overtime_hours": overtime,
        "overtime_wage": settings.overtime_rate * salary,
    }


def _person_row(operator: Operator, settings: StaffSettings, named_to_keep: set[str]) -> Row:
    # Someone whose `employed` is blank is neither, and is charged for either way.
    is_staff = operator.employed is True
    is_candidate = operator.employed is False
    is_named = code_key(operator.code) in named_to_keep
    return {
        "code": operator.code,
        "hiring": 0.0 if is_staff else float(operator.hiring_cost or 0),
        "firing": 0.0 if is_candidate else float(operator.firing_cost or 0),
        "min_machines": operator.min_machines or 0,
        "max_machines": _or_unlimited(operator.max_machines),
        "kept": is_named or (settings.no_releases and not is_candidate),
        "employed": is_staff,
    }


def _or_unlimited(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _problem_with_posts(plant: PlantData, settings: StaffSettings, rows: list[Row]) -> StaffProblem:
    if not rows:
        raise InputError("No machine has any work. Import routings first.")
    people = _people(plant, settings)
    person_number = {operator.code: number for number, operator in enumerate(plant.operators)}
    posts_of_machine = defaultdict(list)
    for post, row in enumerate(rows):
        posts_of_machine[row["code"]].append(post)

    able = np.zeros((len(people), len(rows)), bool)
    qualified = np.zeros(able.shape, bool)
    training = np.zeros(able.shape)
    wage = np.zeros(able.shape)
    for skill in plant.skills:
        person = person_number[skill.operator]
        salary = skill.hourly_salary
        if salary is None:
            salary = plant.operators[person].hourly_salary
        for post in posts_of_machine[skill.machine]:
            able[person, post] = True
            qualified[person, post] = skill.qualified
            wage[person, post] = float(salary or 0)
            training[person, post] = 0 if skill.qualified else float(skill.training_cost or 0)
    return StaffProblem(
        people=people,
        posts=Posts.from_rows(rows),
        able=able,
        training=training,
        wage=np.zeros(able.shape) if settings.pay == "contract" else wage,
        settings=settings,
        qualified=qualified,
    )
