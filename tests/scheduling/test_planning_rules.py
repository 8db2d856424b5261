"""Blank and zero times, closed machines, the default start, and the plants that showed each fault."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from pathlib import Path

import pytest

from plant.calendars import Clock
from plant.data import Closure, Order, Shift
from plant.errors import InputError
from plant.files.read import read_plant
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import NO_COPY, Pin
from scheduling.engine.quote import quote
from scheduling.engine.settings import METHODS, ScheduleSettings, Situation
from scheduling.engine.solve import default_start
from tests.scheduling.plants import MONDAY, job_shop, later, scheduled, with_plans

CASES = Path(__file__).parents[1] / "data" / "planning-cases"
SETTINGS = ScheduleSettings(start=MONDAY)
A_IS_SHUT = (Closure(later(-10), datetime(2199, 1, 1), "A"),)


def notes(found):
    return " ".join(found.report["notes"])


@pytest.mark.parametrize(
    ("case", "makespan", "named"),
    [
        ("blank-time-is-free", 1000, ["Pin step 10 on Saw2"]),
        ("order-lines-merged", 600, []),
        ("closed-machine-in-other-plan", 90, ["Pin plan old"]),
        ("zero-time-step-waits", 100, []),
    ],
)
def test_planning_cases(case, makespan, named):
    found = scheduled(read_plant(CASES / case / "plant"))
    assert (found.makespan, found.status) == (makespan, "optimal")
    assert [note.split(": ")[1].rstrip(".") for note in found.report["notes"]] == named


def test_an_old_release_does_not_backdate_the_schedule():
    plant = read_plant(CASES / "old-release-backdates-schedule" / "plant")
    # The case must stay in the past, whatever today's date.
    old, undated = plant.orders
    before = datetime.now(UTC).replace(tzinfo=None, second=0, microsecond=0)
    old = replace(old, release=min(old.release, before - timedelta(days=140)))
    found = scheduled(replace(plant, orders=(old, undated)), start=None)
    assert (found.settings.start >= before, found.makespan, notes(found)) == (True, 120, "")


@pytest.mark.parametrize(
    ("dates", "start"),
    [
        ([(-900, None)], 0),
        ([(-200, -150), (-190, -120)], 0),
        ([(-900, -800), (None, None)], 0),
        ([(-900, -800), (-900, 5)], 0),
        ([(-900, -800), (None, -700)], -900),
        ([(3, 9), (5, None)], 3),
        ([(3, 9), (None, None)], 0),
    ],
)
def test_only_history_and_orders_that_all_wait_move_the_start(dates, start):
    now = datetime.now(UTC).replace(tzinfo=None)
    orders = tuple(
        Order(str(number), "X", 1, *(day and now + timedelta(days=day) for day in days))
        for number, days in enumerate(dates)
    )
    found = default_start(job_shop({"X": "A:1"}, orders=orders), "UTC")
    assert round((found - now) / timedelta(days=1)) == start


def test_replayed_history_is_named():
    orders = (Order("X", "X", 1, datetime(2012, 1, 2), datetime(2012, 2, 1)),)
    found = scheduled(job_shop({"X": "A:5"}, orders=orders), start=None)
    assert "first release, 2012-01-02" in notes(found)


def test_the_clock_tells_the_two_passes_of_a_repeated_hour_apart():
    second_pass = datetime(2027, 10, 31, 2, 10, fold=1)
    clock = Clock(second_pass, "Europe/Berlin")
    assert clock.zero == datetime(2027, 10, 31, 1, 10, tzinfo=UTC)
    assert [clock.wall(minutes).fold for minutes in (-60, 0)] == [0, 1]
    assert clock.minutes(clock.wall(-60)) == -60
    plant = job_shop({"X": "A:60"}, shifts=(Shift("Sun", time(0), time(3)),))
    found = scheduled(plant, start=second_pass, time_zone="Europe/Berlin")
    assert Clock(found.settings.start, "Europe/Berlin").wall(found.makespan) == datetime(
        2027, 11, 7, 0, 10
    )


@pytest.mark.parametrize(
    ("plant", "end", "note"),
    [
        (job_shop({"X": "A:/B:9"}), 9, "run time is blank: X step 1 on A"),
        (job_shop({"X": "A:/B:9"}, setup=2), 11, "run time is blank: X step 1 on A"),
        (job_shop({"X": "A: B:9"}), 9, "may end later: X step 1 on A"),
        (job_shop({"X": "A: B:9"}, setup=0), 9, "may end later: X step 1 on A"),
        (job_shop({"X": "A:"}, setup=30), 30, "only their setup: X step 1 on A"),
        (with_plans(a="A:", b="B:9"), 9, "missing from them: X plan a"),
        (with_plans(a="A:1 C:", b="B:9"), 9, "missing from them: X plan a"),
        (with_plans(a="A:", b="B:9 C: C:"), 9, "missing from them: X plan a"),
        (replace(with_plans(a="A:1", b="B:9 C:"), closures=A_IS_SHUT), 9, "never open: X plan a"),
        (replace(with_plans(a="B:9", b="C:1 A:1"), closures=A_IS_SHUT), 9, "never open: X plan b"),
    ],
)
def test_a_way_that_is_blank_or_closed_gives_way_and_is_named(plant, end, note):
    found = scheduled(plant)
    quoted = quote(plant, "X", 1, SETTINGS, Situation())
    assert (found.makespan, quoted.end) == (end, end)
    assert note in notes(found)
    assert quoted.notes == found.report["notes"]


def test_a_step_pinned_to_an_untimed_machine_takes_the_usual_time():
    found = scheduled(job_shop({"X": "A:/B:9"}), Situation(pins=[Pin("X", "", 1, "A")]))
    assert (found.operations[0].machine, found.makespan) == ("A", 9)
    assert "another machine's: X step 1 on A" in notes(found)


@pytest.mark.parametrize(
    ("plant", "pins", "message"),
    [
        (job_shop({"X": "A:/B:"}, setup=0), [], r"no times: X \(X\)"),
        (with_plans(a="A:", b="B:9"), [Pin("X", "a", 1, "A")], "Order X .* has no times"),
        (job_shop({"X": "A:5/B:"}, closures=A_IS_SHUT), [], "A is never open, and order X"),
        (
            job_shop({"X": "A:50"}, closures=(replace(A_IS_SHUT[0], start=later(10)),)),
            [],
            "A closes for good before it can finish order X",
        ),
    ],
)
def test_an_order_with_no_timed_and_open_way_is_refused_by_name(plant, pins, message):
    with pytest.raises(InputError, match=message):
        scheduled(plant, Situation(pins=pins))


@pytest.mark.parametrize("method", METHODS)
def test_a_step_with_no_work_needs_no_machine_and_no_transfer(method):
    plant = job_shop({"X": "B:5 A:0 C:0 B:5", "Y": "C:10", "Z": "A:0"}, closures=A_IS_SHUT)
    situation = Situation(cells={"B": ["1"], "C": ["2"]})
    found = scheduled(plant, situation, method=method, transfer_minutes=7)
    assert found.makespan == 10
    empty = [(op.start, op.end) for op in found.operations if op.copy == NO_COPY]
    assert sorted(empty) == [(0, 0), (5, 5), (5, 5)]
    assert scheduled(job_shop({"Z": "A:0 A:0"}), method=method).makespan == 0


def test_a_step_with_no_work_can_be_pinned_and_quoted_in_closed_time():
    plant = job_shop({"X": "B:5 A:0 B:5"}, closures=A_IS_SHUT)
    assert scheduled(plant, Situation(pins=[Pin("X", "", 2, "A", 20)])).makespan == 25
    assert quote(plant, "X", 1, SETTINGS, Situation()).end == 10


def test_a_quote_names_the_machine_that_is_never_open():
    with pytest.raises(InputError, match="never open: A"):
        quote(job_shop({"X": "B:5 A:1"}, closures=A_IS_SHUT), "X", 1, SETTINGS, Situation())


def test_steps_with_no_work_leave_a_job_shop_plain():
    plant = job_shop({"X": "B:5 A:0 B:5"}, shifts=(Shift("Tue", time(6), time(7), "A"),))
    assert Problem(plant, SETTINGS, Situation()).requirements == frozenset()
