import random

import highspy
import pulp
import pytest

from plant.solving.budget import Budget
from plant.solving.integer_programs import solve_program
from scheduling.engine.model.problem import Problem
from scheduling.engine.search.balance import balanced
from scheduling.engine.search.state import SearchState
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop

STATUSES = highspy.HighsModelStatus.__members__


def even_split(items):
    """Share near-equal jobs among four machines: easy to do well, and hard to prove."""
    draw = random.Random(1)
    program = pulp.LpProblem("split")
    longest = program.add_variable("longest", 0)
    takes = [
        [program.add_variable(f"takes_{item}_{machine}", cat="Binary") for machine in range(4)]
        for item in range(items)
    ]
    for own in takes:
        program += pulp.lpSum(own) == 1
    sizes = [draw.uniform(100, 200) for _ in takes]
    for machine in range(4):
        loads = (
            own[machine] * (size + draw.random()) for own, size in zip(takes, sizes, strict=True)
        )
        program += pulp.lpSum(loads) <= longest
    program += longest
    return program, longest


def test_the_node_limit_gives_the_best_answer_so_far():
    program, longest = even_split(14)
    solved = solve_program(program, Budget(600), "", mip_max_nodes=1)
    assert program.solverModel.getModelStatus() == STATUSES["kSolutionLimit"]
    assert (solved.found, solved.proved, solved.infeasible) == (True, False, False)
    assert 0 < solved.bound < longest.value()


@pytest.mark.parametrize("name", STATUSES)
def test_every_status_of_highs_is_understood(monkeypatch, name):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: STATUSES[name])
    solved = solve_program(even_split(1)[0], Budget(600), "")
    ended_early = name.endswith(("Limit", "Interrupt", "Target", "Bound"))
    assert solved.proved == (name == "kOptimal")
    assert solved.infeasible == name.endswith("Infeasible")
    assert solved.found == (solved.bound is not None) == (ended_early or name == "kOptimal")


def test_balancing_near_equal_machines_survives_its_node_limit():
    draw = random.Random(1)
    routes = {}
    for order in range(14):
        size = draw.randint(1000, 2000)
        routes[f"O{order}"] = "/".join(
            f"{machine}:{size + draw.randint(0, 9)}" for machine in "ABCD"
        )
    problem = Problem(job_shop(routes), ScheduleSettings(start=MONDAY, iterations=1), Situation())
    state = SearchState(problem, Budget(600))
    assert balanced(state, state.budget, 0).bound >= state.makespan_bound
