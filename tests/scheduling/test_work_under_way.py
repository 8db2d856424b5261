"""Orders that have begun: their own routings, and the work that is left of started steps."""

from dataclasses import replace
from datetime import datetime, time
from random import Random

import pytest

from plant.calendars import DAY, WEEK
from plant.data import Closure, Machine, Order, Shift
from plant.errors import InputError
from scheduling.engine.operations import DONE, STARTED, Operation, Progress
from scheduling.engine.quote import quote
from scheduling.engine.settings import OBJECTIVES, ScheduleSettings, Situation
from tests.scheduling.plants import MONDAY, job_shop, later, scheduled

DAY_SHIFT = (Shift("Mon-Fri", time(6), time(14)),)
UNDER_WAY = Operation("X", "", 1, "A", -30, 5, setup=10, state=STARTED)


def own(route):
    return {"X": job_shop({"X": route}).routings}


def test_started_work_may_last_for_months_and_other_work_waits_for_it():
    plant = job_shop({"X": f"A:{30 * 5 * 480}", "Y": "A:60"}, shifts=DAY_SHIFT)
    situation = Situation(previous=[replace(UNDER_WAY, start=0, setup=0)])
    found = scheduled(plant, situation)
    assert [op.end for op in found.operations] == [29 * WEEK + 4 * DAY + 480, 30 * WEEK + 60]
    assert quote(plant, "Y", 1, ScheduleSettings(start=MONDAY), situation).end == 30 * WEEK + 60


@pytest.mark.parametrize(
    ("progress", "end"),
    [
        (Progress("X", 1, 600), 580),
        (Progress("X", 1, 600, 0.5, -20), 280),
        (Progress("X", 1, 600, 0, -5), 595),
        (Progress("X", 1, 600, 0, -26), 580),
        (Progress("X", 1, 600, 1, -5), 0),
        (Progress("X", 1, 100 / 3), 13.333333),
    ],
)
def test_progress_says_what_is_left_whatever_the_routing_says(progress, end):
    situation = Situation(previous=[UNDER_WAY], progress=[progress])
    started, following = scheduled(job_shop({"X": "A:60 B:1"}), situation).operations
    assert (started.end, following.start) == (end, end)


@pytest.mark.parametrize(
    ("change", "ends"),
    [
        ({"machine": "B"}, [40, 41]),
        ({"machine": "Sold"}, [40, 41]),
        ({"step": 0.5}, [5, 65, 66]),
    ],
)
def test_begun_work_stands_where_the_routing_does_not_have_it(change, ends):
    situation = Situation(previous=[replace(UNDER_WAY, **change)])
    found = scheduled(job_shop({"X": "A:60 B:1"}), situation)
    assert [op.end for op in found.operations] == ends
    listed = {row["machine"] for row in found.report["machines"]}
    assert listed == {op.machine for op in found.operations}


def test_started_work_on_a_machine_that_never_opens_again_is_named():
    plant = job_shop({"X": "A:60"}, closures=(Closure(later(1), datetime(2199, 1, 1)),))
    with pytest.raises(InputError, match="Step 1 of order X is under way on A"):
        scheduled(plant, Situation(previous=[UNDER_WAY]))


def test_an_order_follows_its_own_routing_and_others_of_its_part_do_not():
    plant = job_shop({"X": "A:60/B:70"}, setup=9, orders=(Order("X", "X", 1), Order("Y", "X", 1)))
    found = scheduled(plant, Situation(routings=own("Sold:1/B:5 Sold:0 B:2")))
    ends = {row["order"]: (row["machines"], row["end"]) for row in found.report["orders"]}
    assert ends == {"X": (["B", "Sold", "B"], 7), "Y": (["A"], 69)}
    assert found.report["setup_saved"] == 0
    with pytest.raises(InputError, match="no longer has Sold, and order X needs it"):
        scheduled(plant, Situation(routings=own("B:5 Sold:2")))


def test_lateness_is_not_put_down_to_the_part_of_a_transfer_that_is_over():
    orders = (Order("X", "X", 1, due=MONDAY), Order("Y", "Y", 1, due=MONDAY, priority=9))
    plant = job_shop({"X": "A:10 B:10", "Y": "B:20"}, orders=orders)
    done = replace(UNDER_WAY, end=-4, state=DONE)
    situation = Situation(cells={"A": ["1"], "B": ["2"]}, previous=[done])
    found = scheduled(plant, situation, objective="tardiness", transfer_minutes=7)
    (late,) = (row for row in found.report["orders"] if row["order"] == "X")
    assert (late["end"], late["cause"]["waited"], late["cause"]["closed"]) == (30, 17, 0)


def random_route(draw, steps):
    """Its first step has a time, so that it can be scheduled."""
    route = []
    for step in range(steps):
        times = ["0", "2", "3", "7", *([""] if step else [])]
        machines = draw.sample("ABC", draw.choice([1, 2]))
        route.append("/".join(f"{machine}:{draw.choice(times)}" for machine in machines))
    return " ".join(route)


def brute_force(routes, ready, free, value):
    """Every order of steps on every timed alternative. `routes` has the steps left of each order."""
    values = []
    for code, steps in routes.items():
        if not steps:
            continue
        options = [option.split(":") for option in steps[0].split("/")]
        timed = [(machine, int(minutes)) for machine, minutes in options if minutes]
        for machine, minutes in timed or [(None, 0)]:
            end = max(ready[code], free.get(machine, 0)) + minutes if minutes else ready[code]
            taken = {machine: end} if minutes else {}
            left = routes | {code: steps[1:]}
            values.append(brute_force(left, ready | {code: end}, free | taken, value))
    return min(values) if values else value(ready.values())


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_own_routings_progress_and_blank_times_equal_brute_force(objective):
    for seed in range(25):
        draw = Random(seed)
        routes = {code: random_route(draw, steps) for code, steps in (("X", 2), ("Y", 3), ("Z", 1))}
        orders = tuple(Order(code, code, 1, due=MONDAY) for code in routes)
        plant = job_shop(routes, orders=orders, machines=tuple(map(Machine, "ABC")))
        routes["X"] = random_route(draw, 3)
        machine = draw.choice("ABC")
        run = draw.choice([2, 8, 20])
        situation = Situation(
            previous=[replace(UNDER_WAY, machine=machine)],
            routings=own(routes["X"]),
            progress=[Progress("X", 1, run, 0.5, -2)],
        )
        left = {code: route.split()[code == "X" :] for code, route in routes.items()}
        end = max(0, run / 2 - 2)
        value = max if objective == "makespan" else sum
        best = brute_force(left, {"X": end, "Y": 0, "Z": 0}, {machine: end}, value)
        found = scheduled(plant, situation, objective=objective)
        assert (getattr(found, objective), found.status) == (best, "optimal"), seed
