from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.generate import weeks_plant
from plant.data import Machine, Order, Part
from plant.errors import InputError
from scheduling.engine import solve
from scheduling.engine.checking.check import Checker
from scheduling.engine.kernels.carlier import carlier
from scheduling.engine.settings import METHODS, OBJECTIVES, ScheduleSettings, Situation
from tests.helpers import example
from tests.scheduling.plants import MONDAY, job_shop, random_plants, scheduled


def test_the_papers_example_stage_by_stage():
    plant = example("plans-3x3")
    assert scheduled(plant, method="bottleneck").makespan == 25
    kangaroo = scheduled(plant, method="kangaroo")
    assert [stage["stage"] for stage in kangaroo.stages] == [
        "Shifting bottleneck",
        "Tabu search",
        "Kangaroo",
    ]
    assert (kangaroo.stages[0]["value"], kangaroo.makespan <= 19) == (25, True)
    best = scheduled(plant)
    assert (best.makespan, best.lower_bound, best.status) == (18, 18, "optimal")


def test_the_kangaroo_gets_there_without_the_tabu_stage(monkeypatch):
    monkeypatch.setattr(solve.list_search, "by_tabu_search", lambda *_: None)
    assert scheduled(example("plans-3x3"), method="kangaroo", iterations=20_000).makespan <= 19


@given(
    st.lists(
        st.tuples(st.integers(0, 20), st.integers(1, 9), st.integers(0, 20)), min_size=1, max_size=6
    )
)
def test_carlier_equals_brute_force(jobs):
    def makespan(order):
        now, last = 0, 0
        for head, time, tail in order:
            now = max(now, head) + time
            last = max(last, now + tail)
        return last

    value, order = carlier(*np.array(jobs, np.int64).T.copy(), 10_000)
    assert value == makespan([jobs[at] for at in order]) == min(map(makespan, permutations(jobs)))


def brute_force(plant, objective):
    """Every plan, every order of steps and every copy of every machine."""
    copies = [(machine.code, copy) for machine in plant.machines for copy in range(machine.copies)]

    def minutes(moment):
        return (moment - MONDAY).total_seconds() / 60

    def awaited(plan, at):
        after = plan[at][0].after
        return (
            set()
            if after == "none"
            else {float(after)}
            if after
            else {plan[at - 1][0].step}
            if at
            else set()
        )

    def extend(plans, done, ready, free):
        values = []
        for job, plan in enumerate(plans):
            for at, step in enumerate(plan):
                if step[0].step in done[job] or not awaited(plan, at) <= done[job]:
                    continue
                for row, copy in (
                    (row, copy) for row in step for copy in copies if copy[0] == row.machine
                ):
                    end = ready[job]
                    if row.run_minutes:
                        end = max(end, free.get(copy, 0)) + row.run_minutes
                    after = (
                        done | {job: done[job] | {row.step}},
                        ready | {job: end},
                        free | {copy: end} if row.run_minutes else free,
                    )
                    values.append(extend(plans, *after))
        late = (
            o.priority * max(0, ready[job] - minutes(o.due)) for job, o in enumerate(plant.orders)
        )
        return (
            min(values) if values else max(ready.values()) if objective == "makespan" else sum(late)
        )

    choices = [[]]
    for order in plant.orders:
        choices = [
            [*chosen, plan] for chosen in choices for plan in plant.plans[order.part].values()
        ]
    ready = {job: minutes(order.release) for job, order in enumerate(plant.orders)}
    return min(extend(plans, dict.fromkeys(ready, frozenset()), ready, {}) for plans in choices)


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(
    plant=random_plants(most_orders=2, most_steps=2) | random_plants(most_orders=4, most_steps=1)
)
@settings(max_examples=20)
def test_tiny_plants_equal_brute_force(plant, objective):
    best = brute_force(plant, objective)
    proved = scheduled(plant, objective=objective, method="exact")
    assert (getattr(proved, objective), proved.status) == (best, "optimal")
    assert scheduled(plant, objective=objective, method="bottleneck").lower_bound <= best
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solve, "SMALL", 0)
        searched = scheduled(plant, objective=objective, iterations=6000)
    assert searched.lower_bound <= getattr(searched, objective) == best


@pytest.mark.parametrize("method", METHODS[:4])
@given(plant=random_plants(most_orders=7), objective=st.sampled_from(OBJECTIVES))
@settings(max_examples=15)
def test_every_method_gives_a_feasible_schedule(method, plant, objective):
    found = scheduled(plant, method=method, objective=objective, iterations=1500)
    assert Checker(plant, found.operations, found.settings, Situation()).faults() == []
    assert found.lower_bound <= getattr(found, objective)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_seed_and_an_iteration_limit_repeat_exactly(objective):
    plant = replace(weeks_plant(25, 8), shifts=(), closures=())
    first, second, other = (
        scheduled(plant, objective=objective, iterations=20_000, seed=s) for s in (1, 1, 2)
    )
    assert first.operations == second.operations != other.operations


def test_the_search_ends_at_the_bound_and_can_be_stopped():
    assert scheduled(job_shop({"X": "A:3 B:2"}), iterations=None, seconds=3000).status == "optimal"
    settings = ScheduleSettings(objective="tardiness", start=MONDAY, seconds=3000)
    assert (
        solve.schedule(weeks_plant(60, 10), settings, lambda p: "Annealing" in p.message).status
        == "stopped"
    )


def test_quantities_setups_and_copies():
    plant = job_shop({"P": "A:2"}, setup=5, machines=(Machine("A", copies=2),))
    found = scheduled(replace(plant, orders=tuple(Order(code, "P", 10) for code in "XYZ")))
    assert sorted((op.start, op.end) for op in found.operations) == [(0, 25), (0, 25), (25, 50)]


def test_what_cannot_be_scheduled_is_refused_by_name():
    plant = job_shop({"P": "A:1 B:1"})
    first, second = plant.routings
    cases = {
        r"no routing: W \(Q\)": {
            "parts": (*plant.parts, Part("Q")),
            "orders": (Order("W", "Q", 1),),
        },
        r"no times: P \(P\)": {"routings": (replace(first, run_minutes=None),)},
        "of part P wait for each other": {"routings": (replace(first, after="2"), second)},
        "no orders": {"orders": ()},
    }
    for message, change in cases.items():
        with pytest.raises(InputError, match=message):
            scheduled(replace(plant, **change))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"start": 2, "end": 4}, "does not wait for its turn"),
        ({"end": 6}, "does not get the open time"),
        ({"machine": "A"}, "does not follow one of its plans"),
        ({"copy": 2}, "has no free B"),
    ],
)
def test_the_checker_catches_a_wrong_schedule(change, fault):
    plant = job_shop({"X": "A:3 B:2"})
    found = scheduled(plant)
    wrong = [found.operations[0], replace(found.operations[1], **change)]
    assert fault in Checker(plant, wrong, found.settings, Situation()).faults()[0]


def test_the_checker_catches_two_orders_on_one_machine():
    plant = job_shop({"X": "A:3", "Y": "A:3"})
    found = scheduled(plant)
    wrong = [replace(op, start=0, end=3) for op in found.operations]
    assert "has no free A" in Checker(plant, wrong, found.settings, Situation()).faults()[0]
