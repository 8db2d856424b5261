"""Each rule of the checker, broken alone in a schedule that is otherwise right."""

from dataclasses import replace
from datetime import time

import pytest

from plant.data import Closure, Order, Shift
from plant.exchange.importing import create_plant
from plant.models import RunState
from plant.runs.control import start_run
from scheduling.engine.checking.check import Checker
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import DONE, NO_COPY, STARTED, Operation, Pin, Progress
from scheduling.engine.quote import quote
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop, later, scheduled

PLANT = job_shop(
    {"X": "A:10 S:10 B:10", "Y": "A:10/B:10"},
    orders=(Order("X", "X", 1), Order("Y", "Y", 1, release=later(5))),
    closures=(Closure(later(100), later(110)),),
)
SETTINGS = ScheduleSettings(start=MONDAY, transfer_minutes=7)
CELLS = {"A": ["1"], "B": ["2"]}
X1 = Operation("X", "", 1, "A", 0, 10)
X2 = Operation("X", "", 2, "S", 10, 20)
X3 = Operation("X", "", 3, "B", 27, 37)
Y = Operation("Y", "", 1, "A", 10, 20)
RIGHT = [X1, X2, X3, Y]
X1_DONE = replace(X1, state=DONE)


def faults(operations, **situation):
    return Checker(PLANT, operations, SETTINGS, Situation(cells=CELLS, **situation)).faults()


def with_y(**changes):
    return [X1, X2, X3, replace(Y, **changes)]


@pytest.mark.parametrize(
    ("operations", "situation", "fault"),
    [
        ([*RIGHT, replace(Y, order="Z")], {}, "not one of the plant's orders"),
        ([X1, X2, Y], {}, "does not follow"),
        ([*RIGHT, replace(Y, start=50, end=60)], {}, "does not follow"),
        ([X1_DONE, replace(X2, plan="other", state=DONE), X3, Y], {}, "does not follow"),
        (with_y(plan="other"), {}, "does not follow"),
        (with_y(machine="S"), {}, "does not follow"),
        (with_y(machine="B", start=4, end=14), {}, "starts before it may"),
        ([replace(X1, start=-1, end=9), X2, X3, Y], {}, "starts before it may"),
        ([X1, replace(X2, start=40, end=50), X3, Y], {}, "does not wait"),
        ([X1, X2, replace(X3, start=26, end=36), Y], {}, "two places"),
        (with_y(copy=2), {}, "no free A"),
        (with_y(copy=NO_COPY), {}, "has work, but no machine"),
        (RIGHT, {"routings": {"Y": job_shop({"Y": "A:10 B:1"}).routings}}, "does not follow"),
        (RIGHT, {"routings": {"Y": job_shop({"Y": "A:11"}).routings}}, "open time"),
        (with_y(end=10), {"routings": {"Y": job_shop({"Y": "A:/B:10"}).routings}}, "not follow"),
        (with_y(end=10), {"routings": {"Y": job_shop({"Y": "A:"}).routings}}, "not follow"),
        (with_y(copy=NO_COPY), {"routings": {"Y": job_shop({"Y": "A:0"}).routings}}, "takes time"),
        (with_y(start=9, end=19), {}, "no free A"),
        (with_y(start=95, end=105), {}, "open time"),
        (with_y(setup=1), {}, "wrong setup"),
        (with_y(start=105, end=120), {}, "is closed"),
        (with_y(machine="B", state=STARTED), {}, "had not begun"),
        (RIGHT, {"previous": [X1_DONE]}, "was moved"),
        ([replace(X1_DONE, end=9), X2, X3, Y], {"previous": [X1_DONE]}, "was moved"),
        (RIGHT, {"pins": [Pin("Y", "", 1, "B")]}, "not where it is pinned"),
        (RIGHT, {"pins": [Pin("Y", "", 1, "A", 11)]}, "when it is pinned"),
    ],
)
def test_each_rule(operations, situation, fault):
    assert faults(RIGHT) == []
    (found,) = faults(operations, **situation)
    assert fault in found


@pytest.mark.parametrize(
    ("route", "end"),
    [("A:10 S:10 B:10", 37), ("A:10 S:5 S:5 B:10", 37), ("A:10 S:10 A:10", 30), ("S:10 B:10", 20)],
)
def test_a_lot_is_transferred_once_by_way_of_a_shared_machine(route, end):
    plant = job_shop({"X": route}, orders=(Order("X", "X", 1, due=MONDAY),))
    found = scheduled(plant, Situation(cells=CELLS), transfer_minutes=7)
    assert (found.makespan, found.operations[1].start) == (end, 10)
    assert found.report["orders"][0]["cause"]["waited_in_all"] == 0
    assert len(found.report["critical_path"]) == len(found.operations)
    assert quote(plant, "X", 1, SETTINGS, Situation(cells=CELLS)).end == end


@pytest.mark.parametrize(
    ("ends", "makespan"), [([-50], 27), ([-10, 0], 17), ([-50, -40], 10), ([-50, -4], 13)]
)
def test_a_replan_remembers_the_cell_that_a_lot_came_from(ends, makespan):
    done = [
        replace(op, start=end - 10, end=end, state=DONE)
        for op, end in zip(RIGHT, ends, strict=False)
    ]
    situation = Situation(cells=CELLS, previous=done)
    assert (
        scheduled(job_shop({"X": "A:10 S:10 B:10"}), situation, transfer_minutes=7).makespan
        == makespan
    )


def test_a_failed_check_is_a_failed_run(work, engineer, monkeypatch, caplog):
    plant = create_plant("Shop", job_shop({"X": "A:10"}))
    monkeypatch.setattr(Problem, "operations", lambda *_: [replace(X1, end=9)])
    start_run(plant, "schedule", {"seconds": 1}, None)
    run = work()
    assert (run.state, plant.schedules.count()) == (RunState.FAILED, 0)
    assert "does not get the open time" in caplog.text
    assert "a fault of its own" in engineer.get(run.get_absolute_url()).text


def test_the_rules_of_setups_shifts_and_work_under_way():
    plant = job_shop({"X": "A:10", "Y": "A:10"}, setup=4, shifts=(Shift("Mon", time(6), time(7)),))
    first = Operation("X", "", 1, "A", 0, 14, setup=4)
    second = Operation("Y", "", 1, "A", 14, 26, setup=2)

    def found(operations, families="FF", **situation):
        known = Situation(dict(zip("XY", families, strict=True)), **situation)
        return " ".join(
            Checker(plant, operations, replace(SETTINGS, setup_saving=0.5), known).faults()
        )

    assert found([first, second]) == ""
    assert "wrong setup" in found([first, second], families="FG")
    assert "wrong setup" in found([first, second], pins=[Pin("Y", "", 1, "A", 14)])
    assert "open time" in found([first, replace(second, start=50, end=62)])
    started = replace(first, end=15, state=STARTED)
    assert "no free A" in found([started, second], previous=[started])


@pytest.mark.parametrize(
    "change", [{"machine": "B"}, {"copy": 2}, {"start": 1}, {"state": STARTED}]
)
def test_the_rule_that_begun_work_stays(change):
    (found,) = faults([X1_DONE, X2, X3, Y], previous=[replace(X1_DONE, **change)])
    assert "was moved" in found


@pytest.mark.parametrize(
    ("progress", "end"),
    [
        ([], 90),
        ([Progress("X", 1, 200)], 200),
        ([Progress("X", 1, 200, 0.75, -10)], 40),
        ([Progress("X", 1, 5)], 0),
    ],
)
def test_the_rule_that_started_work_gets_what_is_left(progress, end):
    closures = (Closure(later(-25), later(-15)), Closure(later(100), later(110)))
    plant = job_shop({"X": "A:100"}, closures=closures)
    started = Operation("X", "", 1, "A", -30, 0, setup=10, state=STARTED)
    situation = Situation(previous=[started], progress=progress)

    def found(end):
        return " ".join(Checker(plant, [replace(started, end=end)], SETTINGS, situation).faults())

    assert found(end) == ""
    assert "that is left" in found(end - 1)
    assert "that is left" in found(end + 1)


def test_the_rules_for_steps_in_free_order():
    plant = job_shop({"X": "A:10 S:10"})
    first, second = plant.routings
    plant = replace(plant, routings=(replace(first, after="2"), replace(second, after="none")))

    def found(start):
        operations = [replace(X1, start=start, end=start + 10), X2]
        return " ".join(Checker(plant, operations, SETTINGS, Situation()).faults())

    assert found(20) == ""
    assert "does not wait" in found(0)
    assert "two places" in found(15)
