"""Work is evened out among people who could stand in for each other."""

from collections import Counter
from dataclasses import replace
from datetime import time

from plant.data import Shift
from scheduling.engine import solve
from scheduling.engine.model.fair_shares import evened_out
from scheduling.engine.model.people import NO_SHIFTS, people_of
from scheduling.engine.operations import STARTED, Operation, Stint
from scheduling.engine.settings import Situation
from tests.scheduling.test_crews import SETTINGS, staffed

FOUR_JOBS = {f"J{number}": [("A", 10)] for number in range(4)}


def work(order, machine, start, who, **more):
    crew = (Stint(who, start, start + 10),)
    return Operation(order, "", 1, machine, start, start + 10, crew=crew, **more)


ANNS_DAY = [work(order, "A", 10 * place, "Ann") for place, order in enumerate(FOUR_JOBS)]


def steps_by_person(operations):
    return Counter(stint.operator for op in operations for stint in op.crew)


def evened(plant, operations, previous=()):
    people = people_of(plant, SETTINGS, Situation(previous=previous))
    return steps_by_person(evened_out(people, operations))


def test_a_schedule_shares_the_work_and_keeps_its_times(monkeypatch):
    plant = staffed(FOUR_JOBS, {"Ann": "A", "Bob": "A", "Cy": "B"})
    found = solve.schedule(plant, SETTINGS)
    assert steps_by_person(found.operations) == {"Ann": 2, "Bob": 2}
    assert NO_SHIFTS in found.report["notes"]
    monkeypatch.setattr(solve, "evened_out", lambda _, operations: operations)
    searched = solve.schedule(plant, SETTINGS)
    assert [replace(op, crew=()) for op in found.operations] == [
        replace(op, crew=()) for op in searched.operations
    ]


def test_nobody_takes_work_while_they_are_busy_or_keep_other_hours():
    plant = staffed(FOUR_JOBS, {"Ann": "A", "Bob": "AB"})
    across_all = replace(work("J9", "B", 0, "Bob"), end=40, crew=(Stint("Bob", 0, 40, 0.1),))
    assert evened(plant, [*ANNS_DAY, across_all]) == {"Ann": 4, "Bob": 1}
    nights = Shift("Mon-Fri", time(22), time(6), operator="Bob")
    assert evened(replace(plant, shifts=(nights,)), ANNS_DAY) == {"Ann": 4}


def test_published_and_started_work_keeps_its_people():
    plant = staffed(FOUR_JOBS, {"Ann": "A", "Bob": "A"})
    assert evened(plant, ANNS_DAY, previous=ANNS_DAY[1:]) == {"Ann": 3, "Bob": 1}
    assert evened(plant, [replace(op, state=STARTED) for op in ANNS_DAY]) == {"Ann": 4}


def test_a_step_that_waited_for_its_person_stays_with_them():
    plant = staffed(FOUR_JOBS, {"Ann": "AB", "Bob": "AB"})
    in_turn = [work("J0", "A", 0, "Ann"), work("J1", "B", 10, "Ann")]
    assert evened(plant, in_turn) == {"Ann": 2}
