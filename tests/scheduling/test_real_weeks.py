from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plant.calendars import Clock
from plant.data import DAYS, Closure, Order, Shift
from plant.errors import InputError
from scheduling.engine.compare import moved_operations
from scheduling.engine.operations import DONE, PLANNED, STARTED, Pin
from scheduling.engine.quote import quote
from scheduling.engine.settings import ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop, later, random_plants, scheduled

DAY_SHIFT = (Shift("Mon-Fri", time(6), time(14)),)
CELLS = {"A": ["1"], "B": ["2"], "C": ["1", "2"]}


def is_open(plant, machine, moment):
    own = [s for s in plant.shifts if s.machine == machine] or [
        s for s in plant.shifts if not s.machine
    ]
    yesterday, clock = (moment - timedelta(days=1)).weekday(), moment.time()
    on_shift = any(
        (
            moment.weekday() in s.weekdays
            and s.start <= clock
            and (clock < s.end or s.end <= s.start)
        )
        or (yesterday in s.weekdays and s.end <= s.start and clock < s.end)
        for s in own
    )
    closed = any(c.machine in (None, machine) and c.start <= moment < c.end for c in plant.closures)
    return (on_shift or not own) and not closed


def open_minutes(plant, op):
    """Counted half a minute at a time, and by the hour where nothing can change."""
    total, at = 0, op.start
    while at < op.end:
        whole_hour = at % 60 == 0 and at + 60 <= op.end and at > 3400
        total += (60 if whole_hour else 0.5) * is_open(plant, op.machine, later(at))
        at += 60 if whole_hour else 0.5
    return total


@given(
    plant=random_plants(most_orders=4, most_steps=3, real=True),
    method=st.sampled_from(["auto", "tabu"]),
)
def test_no_work_in_closed_time_no_overlap_and_no_start_before_release(plant, method):
    situation = Situation({"P0": "F", "P1": "F"}, CELLS)
    extras = {"setup_saving": 0.5, "transfer_minutes": 20, "iterations": 600}
    operations = scheduled(
        plant, situation, objective="tardiness", method=method, **extras
    ).operations
    orders = {order.code: order for order in plant.orders}
    for op in operations:
        rows = plant.rows_by_part[orders[op.order].part]
        row = next(r for r in rows if (r.plan, r.step, r.machine) == (op.plan, op.step, op.machine))
        assert open_minutes(plant, op) == op.setup + row.run_minutes
        assert later(op.start) >= orders[op.order].release
    for one, other in combinations(operations, 2):
        if one.order == other.order or (one.machine, one.copy) == (other.machine, other.copy):
            assert one.end <= other.start or other.end <= one.start


@given(plant=random_plants(real=True), share=st.floats(0, 1), data=st.data())
def test_a_replan_moves_no_frozen_work(plant, share, data):
    published = scheduled(plant, objective="tardiness", iterations=500)
    now = int(share * published.makespan)
    previous = [
        replace(
            op,
            start=op.start - now,
            end=op.end - now,
            state=PLANNED if op.start >= now else DONE if op.end <= now else STARTED,
        )
        for op in published.operations
    ]
    planned = [op for op in previous if op.state == PLANNED]
    pinned = (
        data.draw(st.lists(st.sampled_from(planned), max_size=2, unique=True)) if planned else []
    )
    pins = [Pin(op.order, op.plan, op.step, op.machine, op.start) for op in pinned]
    rushed = replace(
        plant, orders=(*plant.orders, Order("Rush", "P0", 2, due=later(now), priority=50))
    )
    situation = Situation(previous=previous, pins=pins)
    replanned = scheduled(
        rushed, situation, start=later(now), objective="tardiness", iterations=1500
    )
    after = {(op.order, op.step): op for op in replanned.operations}
    for op in [op for op in previous if op.state != PLANNED] + pinned:
        new = after[op.order, op.step]
        assert (new.machine, new.start, new.end) == (op.machine, op.start, op.end)
    assert all(op.start >= 0 for op in replanned.operations if op.state == PLANNED)


def test_work_pauses_over_the_night_and_the_weekend():
    plant = job_shop({"X": "A:600"}, shifts=DAY_SHIFT)
    found = scheduled(plant, start=datetime(2027, 1, 8, 13))
    assert Clock(found.settings.start, "UTC").wall(found.makespan) == datetime(2027, 1, 12, 7)


@pytest.mark.parametrize(
    ("saturday", "hours"), [(datetime(2027, 3, 27, 22), 7), (datetime(2027, 10, 30, 22), 9)]
)
def test_a_night_shift_is_shorter_or_longer_when_the_clocks_change(saturday, hours):
    plant = job_shop(
        {"X": f"A:{hours * 60 + 30}"}, shifts=(Shift(f"{DAYS[5]}-{DAYS[6]}", time(22), time(6)),)
    )
    found = scheduled(plant, start=saturday, time_zone="Europe/Berlin")
    assert Clock(saturday, "Europe/Berlin").wall(found.makespan) == saturday + timedelta(
        days=1, minutes=30
    )


def test_priority_decides_who_is_late_and_the_cause_is_given():
    orders = (
        Order("X", "X", 1, due=later(60), priority=1),
        Order("Y", "Y", 1, due=later(60), priority=3),
    )
    found = scheduled(job_shop({"X": "A:50", "Y": "A:60"}, orders=orders), objective="tardiness")
    late = found.report["orders"][0]
    assert (
        found.tardiness,
        late["order"],
        late["cause"]["waited_for"],
        late["cause"]["waited"],
    ) == (50, "X", "A", 60)


def test_an_order_that_is_late_already_is_still_scheduled():
    found = scheduled(
        job_shop({"X": "A:50"}, orders=(Order("X", "X", 1, due=later(-100)),)),
        objective="tardiness",
    )
    assert (
        found.tardiness,
        found.status,
        found.report["orders"][0]["cause"]["due_before_start"],
    ) == (150, "optimal", True)


def test_the_search_runs_families_together_and_stays_in_the_cell():
    plant = job_shop(dict.fromkeys("WXYZ", "A:10"), setup=60)
    found = scheduled(plant, Situation(dict(zip("WXYZ", "FGFG", strict=True))), setup_saving=0.75)
    assert (found.makespan, found.report["setup_saved"]) == (4 * 70 - 90, 90)
    choice = job_shop({"X": "A:10 B:10/C:15"})
    machines = [
        scheduled(choice, Situation(cells=CELLS), transfer_minutes=t).operations[1].machine
        for t in (0, 9)
    ]
    assert machines == ["B", "C"]


def test_a_breakdown_delays_started_work_and_what_is_not_hit_stays():
    plant = job_shop({"X": "A:100 B:10", "Y": "C:40"})
    first, other, second = sorted(scheduled(plant).operations, key=lambda op: (op.start, op.order))
    previous = [
        replace(first, start=-30, end=70, state=STARTED),
        replace(second, start=70, end=80),
        other,
    ]
    broken = replace(plant, closures=(Closure(later(30), later(90), "A"),))
    found = scheduled(broken, Situation(previous=previous), start=later(30))
    assert (found.operations[0].start, found.operations[0].end) == (-30, 130)
    assert [(row["order"], row["by"]) for row in moved_operations(previous, found.operations)] == [
        ("X", 60)
    ]


@pytest.mark.parametrize(
    ("pins", "named"),
    [
        (
            [Pin("X", "", 1, "A", 0), Pin("Y", "", 1, "A", 30)],
            "step 1 of order Y is pinned .* step 1 of order X is pinned on A",
        ),
        (
            [Pin("X", "", 1, "A", 100), Pin("X", "", 2, "B", 120)],
            "step 2 of order X is pinned .* step 1 of order X does not end",
        ),
        ([Pin("X", "", 1, "A", 600)], "A is closed then"),
        ([Pin("X", "", 1, "B")], "its routing does not allow"),
    ],
)
def test_pins_that_cannot_hold_are_named(pins, named):
    with pytest.raises(InputError, match=named):
        scheduled(job_shop({"X": "A:60 B:60", "Y": "A:60"}, shifts=DAY_SHIFT), Situation(pins=pins))


def test_a_machine_that_is_never_open_is_named_unless_there_is_another():
    shut = (Closure(later(-10), datetime(2199, 1, 1), "A"),)
    assert scheduled(job_shop({"X": "A:5/B:9"}, closures=shut)).makespan == 9
    with pytest.raises(InputError, match="A is never open, and order X needs it"):
        scheduled(job_shop({"X": "A:5"}, closures=shut))


def test_a_quote_fits_into_the_gaps():
    plant = job_shop({"X": "A:100 B:300", "N": "B:1"}, shifts=DAY_SHIFT)
    situation = Situation(previous=scheduled(replace(plant, orders=plant.orders[:1])).operations)
    small, large = (
        quote(plant, "N", pieces, ScheduleSettings(start=MONDAY), situation)
        for pieces in (100, 101)
    )
    assert (small.end, large.end, large.alone) == (100, 1440 + 21, 101)
