"""What today's people cost, and whether they can cover the work as they are qualified today."""

from dataclasses import replace
from typing import Any

import numpy as np

from cells.formation.by_hand import todays_layout
from cells.formation.layout import Layout
from cells.staffing.annealer import anneal
from cells.staffing.check import HALF_A_CENT, faults_in
from cells.staffing.cover import hours_left_over
from cells.staffing.diagnose import plain_obstacles
from cells.staffing.ledger import ledger_of, usual_salaries
from cells.staffing.needs import needs_by_team
from cells.staffing.optimise import SMALL_STAFFING
from cells.staffing.plan import WHOLE_SHOP, StaffPlan, Team
from cells.staffing.restaff import Case
from cells.staffing.settings import StaffSettings
from cells.staffing.shortage import Closest, closest_plan
from plant.data import PlantData
from plant.errors import CheckFailed
from plant.solving.budget import Budget

MESSAGE = "Checking whether today's people can cover the work"
# Each stage's share of the time that is left when it starts.
SHARE_FOR_ANNEALING = 0.6
SHARE_FOR_PROGRAM = 0.7
# Room for the solver's tolerance, when the shortfall is held at its least.
SLACK_HOURS = 1e-6

Row = dict[str, Any]


def today_of(plant: PlantData, settings: StaffSettings, budget: Budget) -> tuple[Row, StaffPlan]:
    """The figures and the plan of all but the candidates, in today's cells or else in one pool.

    `can_cover` is None if the time ran out first, and then no overtime is counted. `is_exact` says
    that the hours short and the overtime are proved to be the least.
    """
    case = _todays_case(plant, settings)
    everyone = tuple(operator.code for operator in case.plant.operators)
    cover, plan = _cover(case, budget) if everyone else (_with_nobody(case), None)
    if plan:
        _check(case, plan, cover["short"])
    else:
        plan = StaffPlan((Team(WHOLE_SHOP, posts=(), operators=everyone),), duties=())

    ledger = ledger_of(case.plant, plan, case.settings)
    costs = ledger.costs
    figures = {
        "cost": float(costs["salary"] + costs["overtime"]),
        "salary": float(costs["salary"]),
        "overtime": float(costs["overtime"]),
        "overtime_hours": round(sum(person["overtime_hours"] for person in ledger.people), 2),
        "people": len(everyone),
        **cover,
    }
    return figures, plan


def _cover(case: Case, budget: Budget) -> tuple[Row, StaffPlan | None]:
    """Counting and annealing settle a large plant long before the program would."""
    problem, cell = case.problem_and_cells
    left_over = hours_left_over(problem.posts.hours, problem.people.hours, problem.able)
    is_plainly_short = bool(left_over.any() or plain_obstacles(problem, cell))
    if problem.pair_count > SMALL_STAFFING and not is_plainly_short and budget.left:
        budget.report(MESSAGE)
        no_overtime = float(problem.people.contract_pay.sum()) + HALF_A_CENT
        if found := anneal(problem, cell, budget.share(SHARE_FOR_ANNEALING), target=no_overtime):
            is_exact = problem.cost(found) <= no_overtime
            return {"can_cover": True, "short": [], "is_exact": is_exact}, problem.plan(found)

    closest = closest_plan(problem, cell, budget.share(SHARE_FOR_PROGRAM), MESSAGE)
    if closest and (closest.covers is not None or is_plainly_short):
        is_exact = _seek_least_overtime(closest, budget) and closest.is_closest
        cover = {"can_cover": bool(closest.covers), "short": closest.short(), "is_exact": is_exact}
        return cover, problem.plan(closest.program.solution())
    short = [
        {
            "machine": str(problem.posts.code[post]),
            "cell": problem.team_names[cell[post]],
            "hours": round(float(left_over[post]), 2),
            "operators": 0,
        }
        for post in np.flatnonzero(left_over)
    ]
    can_cover = False if is_plainly_short else None
    return {"can_cover": can_cover, "short": short, "is_exact": False}, None


def _todays_case(plant: PlantData, settings: StaffSettings) -> Case:
    # The salaries are settled first, since they may be means over skills that are dropped here.
    salaries = usual_salaries(plant)
    staff = {
        operator.code: replace(
            operator, employed=True, min_machines=None, hourly_salary=salaries[operator.code]
        )
        for operator in plant.operators
        if operator.employed is not False
    }
    skills = tuple(skill for skill in plant.skills if skill.qualified and skill.operator in staff)
    has_cells = any(machine.cell and not machine.in_no_cell for machine in plant.machines)
    layout = todays_layout(plant, skip_unrouted=True) if has_cells else None
    return Case(
        plant=replace(plant, operators=tuple(staff.values()), skills=skills),
        layout=layout or Layout(()),
        settings=StaffSettings(
            pay="contract",
            no_releases=True,
            seed=settings.seed,
            demand_scale=settings.demand_scale,
            period_days=settings.period_days,
            overtime_rate=settings.overtime_rate,
        ),
    )


def _with_nobody(case: Case) -> Row:
    short = [
        {
            "machine": machine,
            "cell": team.name,
            "hours": round(need.hours, 2),
            "operators": need.min_operators,
        }
        for team in needs_by_team(case.plant, case.fitted, case.settings)
        for machine, need in team.machines.items()
        if need.hours or need.min_operators
    ]
    return {"can_cover": not short, "short": short, "is_exact": True}


def _seek_least_overtime(closest: Closest, budget: Budget) -> bool:
    """Solve the program again, for as much work with the least overtime. Is that least proved?"""
    program = closest.program
    assert program.operators is not None
    start = program.solution()
    if program.problem.overtime(start).sum() <= SLACK_HOURS:
        return True
    shortfall = program.lp.objective
    program.lp += shortfall <= shortfall.value() + SLACK_HOURS
    program.lp.setObjective(program.operators.cost)
    return program.solve(budget, MESSAGE, start).proved


def _check(case: Case, plan: StaffPlan, short: list[Row]) -> None:
    """The independent check may find fault only with the machines that are said to be short."""
    faults = [
        fault
        for fault in faults_in(case.plant, plan, case.settings, designed=False, layout=case.fitted)
        if not any(row["machine"] in fault for row in short)
    ]
    if faults:
        raise CheckFailed(" ".join(faults))
