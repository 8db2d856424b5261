"""Each rule of the simulation, on a few lots whose arrivals are given and whose times are fixed."""

from dataclasses import replace
from datetime import time

import numpy as np
import pytest

from cells.formation.layout import Cell, Layout, Swap
from cells.simulation.horizon import Horizon
from cells.simulation.kernels.loop import run_events
from cells.simulation.model import model_of, routes_of
from cells.simulation.replication import state_of
from cells.simulation.settings import Scenario, SimulationSettings, Worker
from plant.calendars import DAY, WEEK
from plant.data import Machine, Operator, Part, PlantData, RoutingStep, Shift, Skill

HORIZON = Horizon(warm_up=0, measured=WEEK, replications=1, longest_way=WEEK, settling=0, events=0)


def step(part, machine, run=None, setup=None, **more):
    return RoutingStep(part, 0, machine, run_minutes=run, setup_minutes=setup, **more)


def shop(*steps, machines=(), pieces=1, knows=None, shifts=()):
    """`knows` is {person: 'their machines'}."""
    plain = {row.machine: Machine(row.machine) for row in steps}
    knows = knows or {}
    return PlantData(
        parts=tuple(Part(code, demand=pieces) for code in dict.fromkeys(row.part for row in steps)),
        machines=tuple((plain | {machine.code: machine for machine in machines}).values()),
        routings=tuple(replace(row, step=number) for number, row in enumerate(steps)),
        operators=tuple(Operator(person) for person in knows),
        skills=tuple(Skill(person, code) for person in knows for code in knows[person].split()),
        shifts=shifts,
    )


def ends(plant, arrivals, scenario=None, **settings):
    """When each lot ends. `arrivals` are pairs of part and minute."""
    scenario = scenario or Scenario()
    routes = routes_of(plant, scenario.layout)
    model = model_of(plant, routes, SimulationSettings(**settings), scenario)
    parts = np.array([model.parts.index(part) for part, _ in arrivals])
    times = np.array([minute for _, minute in arrivals], float)
    state = state_of(model, HORIZON, times, parts, np.ones(len(model.parts), bool))
    run_events(model.shop, state)
    return pytest.approx(state.lots["end"].tolist())


def test_lots_take_any_free_copy_in_the_order_they_came():
    plant = shop(step("A", "M", 10), step("B", "M", 3), machines=[Machine("M", copies=2)])
    assert ends(plant, [("A", 0), ("A", 1), ("A", 2), ("B", 3)]) == [10, 11, 20, 14]


def test_pooled_types_share_one_queue():
    lathes = [Machine("L1", machine_type="Lathe"), Machine("L2", machine_type="lathe")]
    plant = shop(step("A", "L1", 10), machines=lathes)
    assert ends(plant, [("A", 0), ("A", 1)]) == [10, 20]
    assert ends(plant, [("A", 0), ("A", 1)], pool_types=True) == [10, 11]


def test_spread_copies_serve_only_their_own_cell():
    plant = shop(step("A", "M", 10), step("B", "M", 10), machines=[Machine("M", copies=2)])
    cells = Cell("1", ("M",), ("A",), {"M": 1}), Cell("2", ("M",), ("B",), {"M": 1})
    arrivals = [("A", 0), ("A", 1), ("B", 2)]
    assert ends(plant, arrivals, Scenario(Layout(cells))) == [10, 20, 12]
    assert ends(plant, arrivals, Scenario(Layout(cells)), pool_types=True) == [10, 11, 20]


def test_a_layouts_swaps_are_followed():
    plant = shop(step("A", "L1", 10), step("B", "L1", 10), machines=[Machine("L2")])
    swapped = Scenario(Layout((), swaps=(Swap("B", 1, "L1", "L2"),)))
    assert ends(plant, [("A", 0), ("B", 1)], swapped) == [10, 11]


def test_a_setup_is_shorter_after_the_same_family():
    plant = shop(*(step(part, "M", setup=20) for part in "ABC"))
    family = Scenario(families={"A": "Shafts", "B": "Shafts"})
    arrivals = [("A", 0), ("B", 1), ("C", 2), ("C", 3)]
    assert ends(plant, arrivals, family, setup_saving=0.75) == [20, 25, 45, 50]
    assert ends(plant, arrivals, family, setup_saving=0.75, setup_cut=0.5) == [10, 12.5, 22.5, 25]


def test_work_pauses_over_the_weekend():
    plant = shop(step("A", "M", 120), shifts=(Shift("Mon-Fri", time(8), time(16)),))
    assert ends(plant, [("A", 0), ("A", 4 * DAY + 15 * 60)]) == [10 * 60, WEEK + 9 * 60]


def test_sundays_night_shift_runs_into_monday():
    plant = shop(step("A", "M", 400), shifts=(Shift("Sun", time(22), time(6)),))
    assert ends(plant, [("A", 0)]) == [WEEK - 120 + 40]


def test_hours_without_shifts_are_spread_over_the_working_days():
    plant = shop(step("A", "M", 500), machines=[Machine("M", hours=40)])
    assert ends(plant, [("A", 0)], period_days=7) == [DAY + 20]


def test_outside_work_waits_and_empty_steps_need_no_machine():
    steps = step("A", "Plater", 100, wait_minutes=7), step("A", "M"), step("B", "M", 500)
    plant = shop(*steps, machines=[Machine("Plater", outside=True)])
    assert ends(plant, [("B", 0), ("A", 1), ("A", 2)]) == [500, 108, 109]


def test_a_lot_keeps_its_cell_at_a_shared_machine():
    machines = [Machine("M", cell="1"), Machine("N", cell="2"), Machine("Oven", shared=True)]
    route = [step("A", code, 1) for code in ("Oven", "M", "Oven", "M", "Oven", "N")]
    assert ends(shop(*route, machines=machines), [("A", 0)], transfer_minutes=30) == [36]


@pytest.mark.parametrize(("batch", "end"), [(None, 60), (1, 33), (5, 45), (4, 40)])
def test_part_lots_overlap(batch, end):
    route = [step("A", f"M{run}", run, transfer_size=batch) for run in (2, 3, 1)]
    assert ends(shop(*route, pieces=10), [("A", 0)]) == [end]


def test_a_load_waits_for_its_pieces():
    # Loads of 4, 4 and 2 are ready at 8, 16 and 20, and the second ends at 21.
    route = step("A", "M", 2, transfer_size=1), step("A", "Oven", 5, load_size=4)
    assert ends(shop(*route, pieces=10), [("A", 0)]) == [26]


def test_a_setup_takes_a_whole_person_and_a_run_its_attendance():
    machines = [Machine(code, attendance=0.5) for code in "MN"]
    steps = step("A", "M", 10, setup=4), step("B", "N", 10), step("C", "N", 10, setup=4)
    plant = shop(*steps, machines=machines, knows={"Ann": "M N"})
    assert ends(plant, [("A", 0), ("B", 1)]) == [14, 14]
    assert ends(plant, [("A", 0), ("C", 1)]) == [14, 28]


def test_the_longest_waiting_lot_gets_the_person():
    steps = step("A", "M", 10), step("B", "N", 10), step("C", "O", 10)
    plant = shop(*steps, knows={"Ann": "M N O"})
    assert ends(plant, [("A", 0), ("C", 1), ("B", 2), ("A", 3)]) == [10, 20, 30, 40]


def test_the_least_versatile_person_is_taken():
    plant = shop(step("A", "M", 10), step("B", "N", 10), knows={"Ann": "M N", "Bob": "M"})
    assert ends(plant, [("A", 0), ("B", 1)]) == [10, 11]


def test_work_waits_for_the_next_person():
    shifts = (
        Shift("Mon", time(0), time(1), operator="Ann"),
        Shift("Mon", time(2), time(5), operator="Bob"),
    )
    plant = shop(step("A", "M", 100), knows={"Ann": "M", "Bob": "M"}, shifts=shifts)
    assert ends(plant, [("A", 0)]) == [160]


def test_a_plans_people_keep_to_their_cell():
    plant = shop(step("A", "M", 10), step("B", "M", 10), machines=[Machine("M", copies=3)])
    cells = Cell("1", ("M",), ("A",), {"M": 2}), Cell("2", ("M",), ("B",), {"M": 1})
    staff = Worker("Ann", frozenset("M"), "1"), Worker("Bob", frozenset("M"), "2")
    assert ends(plant, [("A", 0), ("A", 1)], Scenario(Layout(cells), staff=staff)) == [10, 20]
