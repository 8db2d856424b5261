"""Schedules with people. `schedule` checks each one, so these tests say what else must hold."""

from dataclasses import replace
from datetime import time

import numpy as np
import pytest

from benchmarks.generate import MONDAY as FIRST_MONDAY
from benchmarks.generate import weeks_plant
from benchmarks.people import with_two_shifts
from cells.simulation.settings import Worker
from plant.data import Closure, Machine, Operator, Order, Part, PlantData, RoutingStep, Shift, Skill
from plant.errors import InputError
from plant.solving.budget import LONGEST_RUN_SECONDS, Budget
from scheduling.engine.methods import portfolio_search
from scheduling.engine.model import people_arrays
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import STARTED, Operation, Pin, Stint
from scheduling.engine.search.state import SearchState
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.solve import schedule
from tests.scheduling.plants import MONDAY, later

SETTINGS = ScheduleSettings(start=MONDAY, iterations=600, operators=True)


def staffed(routes, skills, setup=None, attendance=None, quantity=1, **changes):
    """`routes` has each order's steps as (machine, minutes), and `skills` each person's machines."""
    rows = [
        RoutingStep(part, step, machine, run_minutes=minutes, setup_minutes=setup)
        for part, route in routes.items()
        for step, (machine, minutes) in enumerate(route, 1)
    ]
    plant = PlantData(
        parts=tuple(map(Part, routes)),
        machines=tuple(Machine(code, attendance=attendance) for code in "ABC"),
        routings=tuple(rows),
        orders=tuple(Order(part, part, quantity) for part in routes),
        operators=tuple(map(Operator, skills)),
        skills=tuple(Skill(who, machine) for who, known in skills.items() for machine in known),
    )
    return replace(plant, **changes)


def crewed(plant, **situation):
    return schedule(plant, SETTINGS, situation=Situation(**situation))


def crews(found):
    return {(op.order, op.step): op.crew for op in found.operations}


def away(who, start, end):
    return Closure(later(start), later(end), operator=who)


THREE = {"P": [("A", 10)], "Q": [("B", 10)], "R": [("C", 10)]}


@pytest.mark.parametrize(("attendance", "makespan"), [(1, 30), (0.5, 20), (1 / 3, 10), (0, 10)])
def test_one_person_tends_as_many_machines_as_their_attendance_allows(attendance, makespan):
    assert crewed(staffed(THREE, {"Ann": "ABC"}, attendance=attendance)).makespan == makespan


def test_a_setter_hands_runs_to_someone_who_tends_another_and_sets_up_the_next():
    plant = staffed(THREE, {"Ann": "ABC", "Bob": "ABC"}, setup=2, attendance=0.5)
    assert crewed(plant).makespan == 14


def test_work_is_handed_over_between_shifts_and_stands_while_nobody_is_there():
    shifts = (
        Shift("Mon-Fri", time(6), time(7), operator="Ann"),
        Shift("Mon-Fri", time(8), time(12), operator="Bob"),
    )
    found = crewed(staffed({"P": [("A", 90)]}, {"Ann": "A", "Bob": "A"}, setup=10, shifts=shifts))
    assert found.as_json()["operations"][0]["crew"] == [
        {"operator": "Ann", "start": 0, "end": 60, "share": 1},
        {"operator": "Bob", "start": 120, "end": 160, "share": 1},
    ]


def first_list(plant):
    problem = Problem(plant, SETTINGS, Situation())
    return problem.operations(problem.sequence(np.arange(problem.count)))


def test_a_later_operation_fills_a_gap_in_a_persons_day():
    plant = staffed({"P": [("A", 10), ("B", 5)], "Q": [("C", 10)]}, {"Ann": "A", "Bob": "BC"})
    assert {op.machine: op.start for op in first_list(plant)} == {"A": 0, "B": 10, "C": 0}


def test_work_goes_to_the_person_who_is_least_needed_elsewhere():
    plant = staffed({"P": [("A", 10)], "Q": [("B", 10)]}, {"Ann": "AB", "Bob": "A"})
    assert [op.crew for op in first_list(plant)] == [(Stint("Bob", 0, 10),), (Stint("Ann", 0, 10),)]


def test_the_search_changes_people_where_the_first_choice_is_wrong():
    """Ann is the less needed, so she gets A. But only she can begin on its first pieces at B."""
    routes = {"P": [("A", 1), ("B", 1)], "R": [("C", 50)]}
    orders = (Order("P", "P", 10, due=later(11)), Order("R", "R", 1, release=later(10)))
    plant = staffed(routes, {"Ann": "AB", "Bob": "AC"}, orders=orders)
    rows = (replace(plant.routings[0], transfer_size=1), *plant.routings[1:])
    found = schedule(replace(plant, routings=rows), replace(SETTINGS, objective="tardiness"))
    assert found.tardiness == 0


def test_part_lots_follow_the_paused_work_of_both_steps():
    """The pieces come at 2, 4, 16, 18 and 20. Bob's break lets him begin before the third is made."""
    plant = staffed({"P": [("A", 2), ("B", 1)]}, {"Ann": "A", "Bob": "B"}, quantity=5)
    rows = (replace(plant.routings[0], transfer_size=1), plant.routings[1])
    plant = replace(plant, routings=rows, closures=(away("Ann", 4, 14), away("Bob", 8, 18)))
    assert crews(crewed(plant))["P", 2] == (Stint("Bob", 6, 8), Stint("Bob", 18, 21))


def test_a_person_keeps_to_the_copies_in_their_cell():
    plant = staffed({"P": [("A", 10)], "Q": [("A", 10)]}, {}, machines=(Machine("A", copies=2),))
    staff = [Worker(who, frozenset("A"), "2") for who in ("Ann", "Bob")]
    found = crewed(plant, cells={"A": ["1", "2"]}, staff=staff)
    assert [op.copy for op in found.operations] == [2, 2]


def test_a_plan_that_nobody_can_do_gives_way_to_another():
    rows = (
        RoutingStep("P", 1, "A", plan="quick", run_minutes=1),
        RoutingStep("P", 1, "B", plan="slow", run_minutes=9),
    )
    found = crewed(staffed({"P": []}, {"Ann": "B"}, routings=rows))
    assert found.makespan == 9
    assert "nobody can run them: A." in found.report["notes"][0]


NIGHTS = (Shift("Mon-Fri", time(6), time(14)), Shift("Mon-Fri", time(22), time(5), operator="Ann"))
LEAVES = (Closure(later(5), MONDAY.replace(year=2200), operator="Ann"),)


@pytest.mark.parametrize(
    ("known", "changes", "words"),
    [
        ("B", {}, "Nobody is qualified for A, and it is needed for step 1 of order P"),
        ("A", {"shifts": NIGHTS}, "qualified for A is ever at work while it is open"),
        ("A", {"closures": LEAVES}, "Nobody is left at work to finish order P on A"),
    ],
)
def test_work_that_nobody_can_do_is_refused_by_name(known, changes, words):
    with pytest.raises(InputError, match=words):
        crewed(staffed({"P": [("A", 10)]}, {"Ann": known}, **changes))


def test_without_operators_only_a_note_is_added():
    found = crewed(staffed(THREE, {}))
    assert found.makespan == 10
    assert "no operators" in found.report["notes"][0]


def test_started_work_waits_for_a_person_and_holds_up_its_next_step():
    plant = staffed({"P": [("A", 10), ("B", 1)]}, {"Ann": "AB"}, closures=(away("Ann", 0, 20),))
    found = crewed(plant, previous=[Operation("P", "", 1, "A", -4, 6, state=STARTED)])
    assert crews(found) == {("P", 1): (Stint("Ann", 20, 26),), ("P", 2): (Stint("Ann", 26, 27),)}


def test_pins_share_out_the_people_or_are_refused_by_name():
    """Ann is the less needed, so the first pin would take her, though only she can do the second."""
    routes = {"P": [("A", 10)], "Q": [("B", 1)], "R": [("C", 50)]}
    pins = [Pin("P", "", 1, "A", 0), Pin("Q", "", 1, "B", 5)]
    found = crewed(staffed(routes, {"Ann": "AB", "Bob": "AC"}), pins=pins)
    assert crews(found)["P", 1] == (Stint("Bob", 0, 10),)
    with pytest.raises(InputError, match=r"order Q is pinned to .* nobody who can run B"):
        crewed(staffed(routes, {"Ann": "AB", "Bob": "C"}), pins=pins)


def test_a_replan_leaves_people_on_their_work_even_if_another_could_start_sooner():
    routes = {"P": [("A", 5)], "Q": [("B", 5)], "R": [("C", 50)]}
    previous = [
        Operation("P", "", 1, "A", 0, 5, crew=(Stint("Bob", 0, 5),)),
        Operation("Q", "", 1, "B", 5, 10, crew=(Stint("Bob", 5, 10),)),
        Operation("R", "", 1, "C", 0, 50, crew=(Stint("Cy", 0, 50),)),
    ]
    found = crewed(staffed(routes, {"Ann": "AB", "Bob": "AB", "Cy": "C"}), previous=previous)
    assert crews(found) == {(op.order, op.step): op.crew for op in previous}


def test_a_roster_grows_for_work_that_takes_many_shifts(monkeypatch):
    monkeypatch.setattr(people_arrays, "SPARE_ROWS", 0)
    shifts = (Shift("Mon-Sun", time(6), time(7), operator="Ann"),)
    found = crewed(staffed({"P": [("A", 100 * 60)]}, {"Ann": "A"}, shifts=shifts))
    assert len(found.operations[0].crew) == 100


def test_tuning_and_annealing_each_improve_a_plant_on_two_shifts():
    plant = with_two_shifts(weeks_plant(60, 16, weeks=1), 10)
    settings = replace(SETTINGS, start=FIRST_MONDAY, objective="tardiness", iterations=600)
    state = SearchState(Problem(plant, settings, Situation()), Budget(LONGEST_RUN_SECONDS))
    portfolio_search(state, "auto", try_proof=False)
    rules, tuned, annealed = (stage["value"] for stage in state.stages)
    assert rules > tuned > annealed
