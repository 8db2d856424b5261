"""What happens to a solver's contract plan before it is shown: ties are settled, and it is checked."""

from dataclasses import replace

import numpy as np
import pytest

from cells.formation.layout import Layout
from cells.staffing.arrays import Solution
from cells.staffing.plan import Duty
from cells.staffing.problem import problem_for
from cells.staffing.result import checked_plan
from cells.staffing.settings import StaffSettings
from cells.staffing.ties import with_ties_settled
from plant.data import Machine, Skill
from plant.errors import CheckFailed
from tests.cells.test_staffing import TWO_CELLS, person, shop
from tests.cells.test_staffing_check import FIRST, X_ON_A, faults, plant_with, team

BOTH_ON_BOTH = {"X A": 0, "X B": 0, "Y A": 0, "Y B": 0}


def solved_as(plant, hours, hired, layout=None, **settings):
    """The problem, and a solution with these hours by person and machine."""
    settings = StaffSettings(pay="contract", **settings)
    problem, cell = problem_for(plant, settings, layout or Layout(()))
    hours = np.array(hours, float)
    return problem, Solution(cell, hours > 0, hours, np.array(hired, bool))


def settled(*arguments, **settings):
    return with_ties_settled(*solved_as(*arguments, **settings))


def test_work_is_spread_over_those_who_are_paid():
    plant = shop(person("X", hours=200), person("Y", hours=200), skills=BOTH_ON_BOTH)
    plan = settled(plant, [[100, 100], [0, 0]], [1, 1], no_releases=True)
    assert plan.hours.sum(axis=1) == pytest.approx([100, 100], abs=11)


def test_overtime_waits_until_regular_hours_are_used_even_if_it_is_free():
    plant = shop(person("X", salary=0, overtime_hours=80), person("Y"), skills=BOTH_ON_BOTH)
    plan = settled(plant, [[100, 80], [0, 20]], [1, 1])
    assert plan.hours.sum(axis=1) == pytest.approx([100, 100])


def test_nobody_is_trained_needlessly_even_if_it_is_free():
    plant = shop(person("X", hours=200), person("Y"), skills={"X A": 0, "X B": 0})
    plant = replace(plant, skills=(*plant.skills, Skill("Y", "B", qualified=False)))
    assert not settled(plant, [[100, 0], [0, 100]], [1, 1]).assigned[1].any()


def test_nobody_is_replaced_by_a_newcomer_who_costs_the_same():
    people = person("X", hours=200), person("Y", hours=200, employed=False)
    plan = settled(shop(*people, skills=BOTH_ON_BOTH), [[0, 0], [100, 100]], [0, 1])
    assert plan.hired.tolist() == [True, False]


def test_a_cheaper_newcomer_is_still_hired():
    people = person("X", hours=200), person("Y", salary=9, hours=200, employed=False)
    plan = settled(shop(*people, skills=BOTH_ON_BOTH), [[0, 0], [100, 100]], [0, 1])
    assert plan.hired.tolist() == [False, True]


def test_someone_idle_joins_the_cell_that_they_are_qualified_in():
    people = person("X"), person("Y"), person("Z")
    plant = shop(*people, skills={"X A": 0, "Y B": 0, "Z A": 30, "Z B": 0})
    plan = settled(plant, [[100, 0], [0, 100], [0, 0]], [1, 1, 1], TWO_CELLS, no_releases=True)
    assert plan.assigned[2].tolist() == [False, True]


@pytest.mark.parametrize(
    ("limits", "settings", "expected"),
    [
        ({"hours": 90, "overtime_hours": 10}, {}, []),
        ({"hours": 90, "overtime_hours": 9}, {}, ["X works too many hours."]),
        ({"hours": 90, "overtime_hours": 10}, {"pay": "shared"}, ["X works too many hours."]),
        ({"hours": None}, {"period_days": 18}, []),
        ({"hours": None}, {"period_days": 17}, ["X works too many hours."]),
    ],
)
def test_the_checker_holds_people_to_their_contract_and_overtime(limits, settings, expected):
    assert faults(plant_with(person("X", **limits)), **{"pay": "contract"} | settings) == expected


def test_the_checker_counts_attendance_only_with_contract_pay():
    plant = plant_with(machines=[Machine("B", attendance=0.4)])
    plan = (FIRST, team("Cell 2", "B", "Y", hours=40)), (X_ON_A, Duty("Y", "B", 40))
    assert faults(plant, *plan, pay="contract") == []
    assert "The hours of B are not covered." in faults(plant, *plan, pay="shared")


def test_the_checker_scales_demand_for_itself():
    assert "The hours of A are not covered." in faults(demand_scale=1.01)


@pytest.mark.parametrize(
    ("salary", "wrong", "figure"),
    [
        (10, {"contract_pay": 1799}, "the cost"),
        (10, {"overtime_wage": 14}, "the cost"),
        (0, {"overtime_hours": 25}, "the paid hours of X"),
    ],
)
def test_a_solver_that_misreads_a_contract_is_caught(salary, wrong, figure):
    plant = shop(person("X", salary, hours=180, overtime_hours=30), skills={"X A": 0, "X B": 0})
    problem, solution = solved_as(plant, [[100, 100]], [1])
    checked_plan(plant, problem, solution, Layout(()))
    people = replace(problem.people, **{name: np.array([value]) for name, value in wrong.items()})
    with pytest.raises(CheckFailed, match=figure):
        checked_plan(plant, replace(problem, people=people), solution, Layout(()))


def test_a_solver_that_miscounts_overtime_is_caught(monkeypatch):
    plant = shop(person("X", 0, hours=180, overtime_hours=30), skills={"X A": 0, "X B": 0})
    problem, solution = solved_as(plant, [[100, 100]], [1])
    monkeypatch.setattr(type(problem), "overtime", lambda *_: np.array([19.0]))
    with pytest.raises(CheckFailed, match="the overtime of X"):
        checked_plan(plant, problem, solution, Layout(()))
