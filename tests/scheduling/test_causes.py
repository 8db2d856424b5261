"""What the report and "Why here?" make of people, components, waits, part lots and outside work."""

from dataclasses import replace
from datetime import time

import pytest

from cells.simulation.settings import Worker
from plant.data import Machine, Order, Shift
from scheduling.engine.explain import explain
from scheduling.engine.explain.placement import Timeline
from scheduling.engine.operations import Stint
from scheduling.engine.report import Report
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.solve import schedule
from tests.scheduling.plants import MONDAY, job_shop, later
from tests.scheduling.random_cases import FEATURES, random_case
from tests.scheduling.test_explain import last_of, minutes_by_cause, op

SETTINGS = ScheduleSettings(start=MONDAY)


def due(code, quantity=1, **more):
    return Order(code, code, quantity, due=later(1), **more)


def staffed(**skills):
    return Situation(staff=[Worker(name, frozenset(own)) for name, own in skills.items()])


def by(name, order, machine, start, end, share=1):
    return op(order, 1, machine, start, end, crew=(Stint(name, start, end, share),))


def with_rows(plant, **changes_by_machine):
    rows = (replace(row, **changes_by_machine.get(row.machine, {})) for row in plant.routings)
    return replace(plant, routings=tuple(rows))


def report_on(plant, operations, situation=None):
    report = Report(plant, operations, SETTINGS, situation or Situation()).as_json()
    return report | {"orders": {row["order"]: row for row in report["orders"]}}


def test_an_assembly_names_the_component_that_is_finished_last_after_its_wait():
    orders = (due("X"), due("Y"), due("Z", after="x; Y; Closed"))
    plant = job_shop({"X": "A:10", "Y": "B:30", "Z": "C:5"}, orders=orders)
    operations = [op("X", 1, "A", 0, 10, wait=40), op("Y", 1, "B", 0, 30), op("Z", 1, "C", 50, 55)]
    report = report_on(plant, operations)
    cause = report["orders"]["Z"]["cause"]
    assert (cause["main"], cause["component"], cause["waited_for_component"]) == (
        "component",
        "X",
        50,
    )
    assert (cause["waited_for"], cause["closed"], report["critical_path"]) == (None, 0, [0, 2])
    cooled = report["orders"]["X"]
    assert (cooled["late_by"], cooled["cause"]["resting"], cooled["cause"]["closed"]) == (49, 40, 0)
    assert minutes_by_cause(last_of(plant, operations)) == [("component", 50)]


def test_a_part_lot_waits_for_its_first_batch_and_then_so_as_not_to_run_dry():
    plant = job_shop({"X": "A:3 B:1"}, orders=(due("X", 10),))
    plant = with_rows(plant, A={"transfer_size": 1, "wait_minutes": 2})
    operations = [op("X", 1, "A", 0, 30, wait=2), op("X", 2, "B", 23, 33)]
    assert minutes_by_cause(last_of(plant, operations)) == [
        ("first_batch", 3),
        ("wait", 2),
        ("later_batches", 18),
    ]
    cause = report_on(plant, operations)["orders"]["X"]["cause"]
    assert (cause["main"], cause["work"], cause["closed"]) == (None, 33, 0)


def test_outside_work_has_no_queue_and_no_utilisation():
    machines = (Machine("P", outside=True),)
    plant = job_shop({"X": "P:5", "Y": "P:50"}, machines=machines, orders=(due("X"), due("Y")))
    operations = [op("X", 1, "P", 0, 5), op("Y", 1, "P", 5, 55)]
    report = report_on(plant, operations)
    assert (report["machines"], report["outside"]) == ([], [{"machine": "P", "operations": 2}])
    assert report["orders"]["Y"]["cause"]["waited_for"] is None
    assert minutes_by_cause(last_of(plant, operations)) == [("unknown", 5)]


def test_a_wait_goes_to_the_machine_while_that_is_busy_and_then_to_its_people():
    plant = job_shop({"W": "B:10", "X": "A:40", "Y": "B:10"}, orders=tuple(map(due, "WXY")))
    operations = [
        by("Ann", "W", "B", 0, 10),
        by("Ann", "X", "A", 10, 50),
        by("Ann", "Y", "B", 50, 60),
    ]
    situation = staffed(Ann="AB", Bob="A")
    report = report_on(plant, operations, situation)
    cause = report["orders"]["Y"]["cause"]
    assert (cause["main"], cause["skill"], cause["people"]) == ("person", "B", ["Ann"])
    assert (cause["waited"], cause["waited_for_people"], cause["closed"]) == (10, 40, 0)
    assert report["critical_path"] == [0, 1, 2]
    why = last_of(plant, operations, situation)
    assert minutes_by_cause(why) == [("machine_busy", 10), ("operator", 40)]
    assert why.why_then == "Only Ann can run B, and is not free until Mon 4 Jan 06:50."


def test_someone_with_a_share_to_spare_is_not_called_busy():
    plant = job_shop({"X": "A:40", "Y": "B:10"})
    operations = [by("Ann", "X", "A", 0, 40, 0.5), by("Ann", "Y", "B", 40, 50, 0.5)]
    why = last_of(plant, operations, staffed(Ann="AB"))
    assert minutes_by_cause(why) == [("operator_sequence", 40)]
    (ann,) = report_on(plant, operations, staffed(Ann="AB"))["people"]
    assert (ann["busy"], ann["at_work"], ann["load"]) == (25, 50, 0.5)


def test_work_that_stands_between_two_shifts_waits_for_a_person_and_is_not_busy():
    shifts = (
        Shift("Mon", time(6), time(7), operator="Ann"),
        Shift("Mon", time(8), time(9), operator="Bob"),
    )
    plant = job_shop({"X": "A:90"}, orders=(due("X"),), shifts=shifts)
    handed_over = op("X", 1, "A", 0, 150, crew=(Stint("Ann", 0, 60), Stint("Bob", 120, 150)))
    situation = staffed(Ann="A", Bob="A")
    report = report_on(plant, [handed_over], situation)
    cause = report["orders"]["X"]["cause"]
    assert (cause["work"], cause["waited_for_people"], report["machines"][0]["busy"]) == (
        90,
        60,
        90,
    )
    assert [(row["operator"], row["at_work"]) for row in report["people"]] == [
        ("Ann", 60),
        ("Bob", 30),
    ]
    assert explain(Timeline(plant, [handed_over], SETTINGS, situation), handed_over).paused == 60


def test_another_machine_is_not_offered_without_its_people():
    plant = job_shop({"X": "A:30/B:10/C:10", "Y": "D:40"})
    operations = [by("Bob", "Y", "D", 0, 40), by("Ann", "X", "A", 0, 30)]
    why = last_of(plant, operations, staffed(Ann="A", Bob="CD"))
    assert [(other.machine, other.causes) for other in why.alternatives] == [
        ("B", ["unskilled"]),
        ("C", ["operator"]),
    ]


@pytest.mark.parametrize("features", [FEATURES[:-1], FEATURES])
def test_every_minute_has_a_known_cause_whatever_the_plant_uses(features):
    for seed in range(12):
        plant, settings, situation = random_case(
            seed, (*features, "shifts", "setups", "cells"), "tardiness", steps=(3, 3, 2, 2)
        )
        found = schedule(plant, replace(settings, iterations=20), situation=situation)
        timeline = Timeline(plant, found.operations, found.settings, situation)
        for operation in found.operations:
            waits = explain(timeline, operation).waits
            assert sum(wait.minutes for wait in waits) == pytest.approx(operation.start, abs=0.01)
            assert "unknown" not in [wait.cause for wait in waits], (seed, operation)
