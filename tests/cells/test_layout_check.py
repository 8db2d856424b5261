"""Each rule of the layout checker, and what becomes of a layout or a bound that fails it."""

from dataclasses import replace

import pytest

from cells.formation import methods
from cells.formation.check import faults_in
from cells.formation.elements import elements_of
from cells.formation.layout import Cell, Layout, Route
from cells.formation.problem import Answer
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from plant.data import Machine, RoutingStep
from plant.errors import CheckFailed
from plant.models import RunState
from plant.runs.control import start_run
from tests.helpers import plant_of

# Each step is an hour of work. Q's visit to A is the one exception.
ROUTES = {"P": "A B", "Q": "C A"}
FIRST = Cell("1", ("A", "B"), ("P",))
SECOND = Cell("2", ("C",), ("Q",))
VALUES = {"efficacy": 0.75, "flow": 0.75, "exceptions": 1, "moves": 10}
TO_B = {"Q": Route("", ("C", "B"))}


def plant_with(*machines):
    """Q's second step may go to B or to an oven instead."""
    plant = plant_of(ROUTES, dict.fromkeys(ROUTES, 10), list(machines))
    others = ["B"] + [machine.code for machine in machines if machine.code == "Oven"]
    alternatives = [RoutingStep("Q", 20, machine, run_minutes=6) for machine in others]
    return replace(plant, routings=(*plant.routings, *alternatives))


def faults(cells=(FIRST, SECOND), machines=(), routes=None, settings=None):
    plant = plant_with(*machines)
    layout = Layout(tuple(cells), routes or {})
    return faults_in(plant, layout, elements_of(plant, layout), CellSettings(**(settings or {})))


def spread(in_first, in_second):
    return [
        replace(FIRST, copies={"A": in_first}),
        replace(SECOND, machines=("C", "A"), copies={"A": in_second}),
    ]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"cells": 2, "max_cells": 2, "min_machines": 1, "max_machines": 2}, []),
        ({"together": [["a", "B"]], "apart": [["A", "C"]], "pin": [["C", "2"]]}, []),
        ({"usual_routes": True, "copies_together": True}, []),
        ({"cells": 1}, ["There are 2 cells."]),
        ({"cells": 3}, ["There are 2 cells."]),
        ({"max_cells": 1}, ["There are 2 cells."]),
        ({"min_machines": 2}, ["2 has 1 machine."]),
        ({"max_machines": 1}, ["1 has 2 machines."]),
        ({"min_parts": 2}, ["1 has 1 part.", "2 has 1 part."]),
        ({"together": [["A", "C"]]}, ["A and C are not together."]),
        ({"together": [["A", "Idle"]]}, ["A and Idle are not together."]),
        ({"apart": [["A", "C", "B"]]}, ["A and B share a cell."]),
        ({"pin": [["C", "1"]]}, ["C is not in 1."]),
    ],
)
def test_limits_and_rules(settings, expected):
    assert faults(settings=settings) == expected


@pytest.mark.parametrize("parts", [(), ("Q", "Q"), ("Q", "P"), ("Q", "Stranger")])
def test_every_part_is_placed_once(parts):
    found = faults([FIRST, replace(SECOND, parts=parts)], settings={"min_parts": 0})
    assert found == ["Not every part is in exactly one cell."]


@pytest.mark.parametrize("skip", [False, True])
def test_a_part_with_no_steps_is_left_out_only_if_asked(skip):
    plant = plant_of({"P": "A B", "Q": ""})
    layout = Layout((FIRST,))
    found = faults_in(plant, layout, elements_of(plant, layout), CellSettings(skip_unrouted=skip))
    assert bool(found) != skip


def test_every_copy_of_a_machine_stands_once():
    two = [Machine("A", copies=2)]
    assert faults(spread(1, 1), two) == []
    assert faults(spread(2, 1), two) == ["3 of A stand in cells."]
    assert faults(spread(2, 0), two) == ["2 has 0 of A."]
    assert faults([replace(FIRST, machines=("A",)), SECOND]) == ["0 of B stand in cells."]
    assert faults(machines=[Machine("B", shared=True)]) == ["1 of B stand in cells."]
    idle_twice = [FIRST, replace(SECOND, machines=("C", "Idle", "Idle"))]
    assert faults(idle_twice, [Machine("Idle")]) == ["2 of Idle stand in cells."]
    unknown = [FIRST, replace(SECOND, machines=("C", "Z"))]
    assert faults(unknown) == ["2 has Z, which is no machine of the plant."]


def test_freedoms_that_the_settings_forbid():
    assert faults(routes=TO_B) == []
    assert faults(routes=TO_B, settings={"usual_routes": True}) == ["Q does not go its usual way."]
    found = faults(spread(1, 1), [Machine("A", copies=2)], settings={"copies_together": True})
    assert found == ["The copies of A are in 2 cells."]


@pytest.mark.parametrize(
    "route", [Route("", ("C", "C")), Route("", ("C",)), Route("", ("C", "A", "A")), Route("x", ())]
)
def test_a_route_must_be_one_that_the_routing_allows(route):
    with pytest.raises(CheckFailed, match="Part Q is sent a way"):
        faults(routes={"Q": route})


def test_rerouted_work_must_fit_the_hours():
    assert faults(machines=[Machine("B", copies=2, hours=1)], routes=TO_B) == []
    assert faults(machines=[Machine("B", hours=1.9)], routes=TO_B) == ["B has 2.0 hours of work."]
    oven = Machine("Oven", hours=0.9, shared=True)
    to_oven = {"Q": Route("", ("C", "Oven"))}
    assert faults(machines=[oven], routes=to_oven) == ["Oven has 1.0 hours of work."]


def test_an_overload_on_the_usual_routes_is_not_the_layouts_fault():
    assert faults(machines=[Machine("C", hours=0.1)], routes=TO_B) == []


def test_spread_copies_have_only_their_own_hours():
    machines = [Machine("A", copies=3, hours=0.9)]
    assert faults(spread(2, 1), machines) == ["A in 2 has 1.0 hours of work."]


@pytest.fixture
def answering(monkeypatch):
    """Makes the k-means and the exact method give this answer, and keeps the kernels cold."""

    def answer(cells=(FIRST, SECOND), **claims):
        for method in ("exact", "k-means"):
            given = Answer(Layout(tuple(cells)), **claims)
            monkeypatch.setitem(methods.SOLVERS, method, lambda *_, given=given: given)

    monkeypatch.setattr("cells.formation.solve.warm_up", lambda flexible: None)
    return answer


def exact(objective):
    return form_cells(plant_with(), CellSettings("exact", objective))


def better_by(amount, objective):
    return VALUES[objective] + (amount if objective in ("efficacy", "flow") else -amount)


@pytest.mark.parametrize("objective", VALUES)
@pytest.mark.parametrize("proved", [False, True])
@pytest.mark.parametrize("error", [0.001, float("nan")])
def test_a_bound_that_the_layout_beats_fails_the_check(answering, objective, proved, error):
    answering(proved=proved, bound=better_by(-error, objective))
    with pytest.raises(CheckFailed, match=f"The bound on {objective}"):
        exact(objective)


@pytest.mark.parametrize("objective", VALUES)
def test_only_a_layout_that_meets_its_bound_is_optimal(answering, objective):
    answering(bound=VALUES[objective])
    assert exact(objective).status == "optimal"
    answering(proved=True, bound=better_by(0.001, objective))
    result = exact(objective)
    assert (result.status, result.bound) == ("feasible", better_by(0.001, objective))
    answering(proved=True)
    assert exact(objective).status == "feasible"


@pytest.mark.parametrize("kind", ["cells", "every-method"])
@pytest.mark.parametrize("wrong", ["layout", "bound"])
def test_a_failed_check_is_a_failed_run(monkeypatch, answering, shop, engineer, work, kind, wrong):
    def wrong_answer(problem, budget):
        parts = tuple(part.code for part in problem.parts)
        if wrong == "layout":
            return Answer(Layout((Cell("1", tuple(problem.machines), parts[1:]),)))
        return Answer(Layout((Cell("1", tuple(problem.machines), parts),)), proved=True, bound=0.01)

    monkeypatch.setitem(methods.SOLVERS, "search", wrong_answer)
    start_run(shop, kind, {}, None)
    run = work()
    assert run.state == RunState.FAILED
    assert run.error
    assert run.error[:20] in engineer.get(run.get_absolute_url()).text
    assert not shop.layouts.exists()
