"""Raw bounds, CP-SAT and the graph search under waits, part lots, assemblies and people."""

from dataclasses import replace

import pytest

from plant.data import Closure, Machine, Operator, Order, Skill
from plant.solving.budget import Budget
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels import tabu
from scheduling.engine.kernels.graph import link_up
from scheduling.engine.model.problem import Problem
from scheduling.engine.search import balance, crew_starts, exact, starts
from scheduling.engine.search.evolution import Evolution
from scheduling.engine.search.state import SearchState
from scheduling.engine.settings import OBJECTIVES, ScheduleSettings, Situation
from tests.scheduling.brute_force import optimum
from tests.scheduling.plants import MONDAY, later, shop
from tests.scheduling.random_cases import FEATURES, random_case

WITHOUT_PEOPLE = FEATURES[:-1]
# Each mix, and whether CP-SAT's model has all of it.
MIXES = {
    "waits and assemblies": (("waits", "outside", "assemblies", "plans"), True),
    "part lots": ((*WITHOUT_PEOPLE, "plans"), True),
    "part lots that pause": ((*WITHOUT_PEOPLE, "plans", "shifts", "setups", "cells"), False),
    "people": ((*FEATURES, "setups"), False),
}
SEEDS = 12


def state_of(plant, settings=None, situation=None):
    settings = settings or ScheduleSettings(start=MONDAY, iterations=1, operators=True)
    return SearchState(Problem(plant, settings, situation or Situation()), Budget(600))


def proved_bound(state):
    (crew_starts if state.problem.crews else starts).by_rules(state)
    exact.prove(state, state.budget)
    return state.bound


def staffed(plant, **machines_by_person):
    skills = [Skill(who, machine) for who, own in machines_by_person.items() for machine in own]
    return replace(plant, operators=tuple(map(Operator, machines_by_person)), skills=tuple(skills))


@pytest.mark.parametrize("mix", MIXES)
def test_raw_bounds_hold_against_brute_force(mix):
    features, is_exact = MIXES[mix]
    for seed in range(SEEDS):
        case = random_case(seed, features, OBJECTIVES[seed % 2])
        best = optimum(*case)
        state = state_of(*case)
        assert state.bound <= best, seed
        if not state.problem.by_tardiness:
            assert balance.balanced(state, state.budget, 0).bound <= best, seed
        bound = proved_bound(state)
        assert bound == best == state.value if is_exact else bound <= best, seed


def test_the_bound_of_part_lots_follows_the_slowest_step():
    rows = {machine: {"transfer_size": 1} for machine in "ABC"}
    assert state_of(shop({"X": "A:2 B:3 C:1"}, quantity=10, rows=rows)).bound == 33


def test_a_step_that_pauses_can_pass_its_first_piece_on_early():
    """B does a piece at 4, is closed until 8, and does the other. C needs 5 and 5 from time 5."""
    rows = {machine: {"transfer_size": 1} for machine in "AB"}
    closed = (Closure(later(5), later(8), "B"),)
    plant = shop({"X": "A:4 B:1 C:5"}, quantity=2, rows=rows, closures=closed)
    assert proved_bound(state_of(plant)) == 15


def test_a_machine_bound_has_the_components_before_it_and_the_assembly_after_it():
    """C is made by 2 and cools until 5. X and Y then share B, and Z takes 1."""
    orders = [("C", ""), ("X", "C"), ("Y", "C"), ("Z", "X; Y")]
    plant = shop(
        {"C": "A:2", "X": "B:4", "Y": "B:4", "Z": "D:1"},
        rows={"A": {"wait_minutes": 3}},
        orders=tuple(Order(code, code, 1, after=after) for code, after in orders),
    )
    assert state_of(plant).bound == 14


def test_cp_sat_proves_an_assembly_late_when_its_components_share_a_machine():
    orders = Order("X", "X", 1), Order("Y", "Y", 1), Order("Z", "Z", 1, due=later(5), after="X; Y")
    plant = shop({"X": "A:4", "Y": "A:4", "Z": "B:1"}, orders=orders)
    settings = ScheduleSettings(objective="tardiness", start=MONDAY, iterations=1)
    assert proved_bound(state_of(plant, settings)) == 4


def test_the_bound_counts_work_that_only_some_people_can_do():
    plant = staffed(shop({"X": "A:4", "Y": "B:5", "Z": "C:1"}), Ann="AB", Bob="C", Cy="C")
    assert state_of(plant).bound == 9


def test_the_bound_counts_a_persons_absence():
    away = (Closure(later(2), later(12), operator="Ann"),)
    assert state_of(staffed(shop({"X": "A:4", "Y": "B:5"}, closures=away), Ann="AB")).bound == 19


@pytest.mark.parametrize(("attendance", "least"), [(1, 8), (0.6, 8), (0.5, 4)])
def test_cp_sat_does_not_split_a_share_between_people(attendance, least):
    machines = tuple(Machine(code, attendance=attendance) for code in "ABC")
    plant = shop({"X": "A:4", "Y": "B:4", "Z": "C:4"}, machines=machines)
    assert proved_bound(state_of(staffed(plant, Ann="ABC", Bob="ABC"))) == least


def test_after_each_tabu_move_the_graph_agrees_with_the_list():
    features = "waits", "outside", "assemblies", "plans"
    for seed in range(10):
        state = state_of(*random_case(seed, features, steps=(3, 1, 2, 1, 4, 2, 1, 3)))
        starts.by_rules(state)
        problem = state.problem
        evolution = Evolution(state)
        graph = evolution._unlinked_graph(state.best)
        makespan = link_up(problem.shop, graph, evolution.durations, state.best.last.copy())
        search = evolution._new_search(graph, makespan, 0.0)
        for move in range(100):
            tabu.search_on(problem.shop, graph, search, 0, move, 1)
            timed = problem.sequence(graph.order, graph.option)
            assert (timed.placed[graph.order, k.END] == graph.end[graph.order]).all()
            assert timed.score[k.MAKESPAN] == search.counters[tabu.MAKESPAN]
        assert search.counters[tabu.ITERATION] == 100
