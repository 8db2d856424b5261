"""The simulation against queueing theory, and what it says when there is no steady state."""

import json
import math
import subprocess
import sys
from dataclasses import replace
from datetime import date, time

import pytest

from cells.formation.layout import Cell, Layout, Route
from cells.simulation import check, solve
from cells.simulation.model import routes_of
from cells.simulation.result import Estimate
from cells.simulation.settings import Scenario, SimulationSettings
from cells.simulation.solve import difference, simulate
from plant.calendars import DAY
from plant.data import Machine, Operator, Part, PlantData, RoutingStep, Shift, Skill
from plant.errors import CheckFailed, InputError
from plant.examples.demo import demo_plant
from tests.helpers import ROOT, environment_of_child

BRIEF = SimulationSettings(days=2, replications=6, period_days=1)


def queues(copies=1, **loads):
    """A part for each machine, of the same name, with lots of one minute. The period is a day."""
    return PlantData(
        parts=tuple(Part(code, demand=DAY * copies * loads[code], lot_size=1) for code in loads),
        machines=tuple(Machine(code, copies=copies) for code in loads),
        routings=tuple(RoutingStep(code, 10, code, run_minutes=1) for code in loads),
    )


def holds(interval, value):
    return interval.low <= value <= interval.high


@pytest.mark.parametrize(
    ("copies", "variation", "lead_time"),
    # The last two are by Pollaczek and Khinchine's formula.
    [(1, 1, 5), (2, 1, 2.778), (4, 1, 1.746), (1, 0, 3), (1, 0.5, 3.5), (1, 1.5, 7.5)],
)
def test_lead_times_match_queueing_theory(copies, variation, lead_time):
    settings = SimulationSettings(days=30 / copies, variation=variation, period_days=1)
    result = simulate(queues(copies, M=0.8), settings)
    assert holds(result.lead_time, lead_time)
    assert result.lead_time.high - result.lead_time.low < 0.15 * lead_time
    assert result.machines[0].load == pytest.approx(0.8, abs=0.001)
    assert result.machines[0].utilisation == pytest.approx(0.8, abs=0.01)
    assert result.machines[0].wait == pytest.approx(result.lead_time.mean - 1, abs=0.01)


def test_the_95th_percentile_matches_theory():
    result = simulate(queues(M=0.5), SimulationSettings(variation=1, period_days=1))
    assert result.lead_time_95.mean == pytest.approx(2 * math.log(20), rel=0.05)


def test_littles_law_holds_with_shifts_people_and_outside_work():
    result = simulate(demo_plant(date(2027, 1, 1)))
    lots = result.throughput * result.lead_time.mean / DAY
    assert result.wip.mean == pytest.approx(lots, rel=0.01)
    assert sum(result.wip_by_part.values()) == pytest.approx(result.wip.mean)
    assert sum(result.time_spent.values()) == pytest.approx(result.lead_time.mean)


def test_a_lots_time_is_divided_among_its_uses():
    plant = PlantData(
        parts=(Part("A", demand=10),),
        machines=(Machine("M", cell="1"), Machine("Plater", outside=True), Machine("N", cell="2")),
        routings=(
            RoutingStep("A", 10, "M", run_minutes=2, setup_minutes=7, wait_minutes=11),
            RoutingStep("A", 20, "Plater", setup_minutes=100),
            RoutingStep("A", 30, "N", run_minutes=1),
        ),
    )
    spent = simulate(plant, SimulationSettings(variation=0, transfer_minutes=13)).time_spent
    expected = {"setup": 7, "run": 30, "waiting": 11, "outside": 100, "transfer": 13}
    assert spent == pytest.approx({"queue": 0, "people": 0, "closed": 0} | expected, abs=0.01)

    half_days = (Shift("Mon-Sun", time(0), time(12)),)
    spent = simulate(replace(queues(M=1 / DAY), shifts=half_days), replace(BRIEF, days=999))
    # Half of the lots come while it is closed, and wait six hours on average.
    assert spent.time_spent["closed"] == pytest.approx(180, rel=0.1)
    assert spent.time_spent["queue"] < 1


@pytest.mark.parametrize("hours", [12, 0])
def test_an_overloaded_machine_is_named_and_only_its_families_lose_their_lead_time(hours):
    plant = replace(queues(M=0.6, N=0.5), machines=(Machine("M", hours=hours), Machine("N")))
    result = simulate(plant, BRIEF, scenario=Scenario(families={"M": "Late", "N": "Sound"}))
    assert result.overloaded == ["M"]
    assert result.lead_time is result.wip is result.machines[0].wait is None
    late, sound = result.families
    assert late.lead_time is late.wip is None
    assert sound.lead_time.mean == pytest.approx(1.625, rel=0.05)
    json.dumps(result.as_json(), allow_nan=False)
    with pytest.raises(InputError, match="no steady"):
        difference(result, result)


def test_overloaded_people_are_named_by_their_machines():
    skills = (Skill("Ann", "M"), Skill("Ann", "N"), Skill("Bob", "O"))
    people = {"operators": (Operator("Ann"), Operator("Bob")), "skills": skills}
    result = simulate(replace(queues(M=0.6, N=0.6, O=0.6), **people), BRIEF)
    assert (result.overloaded, result.lead_time) == (["People for M and N"], None)
    assert simulate(replace(queues(M=0.4, N=0.4, O=0.6), **people), BRIEF).overloaded == []


def test_a_queue_that_grows_is_overloaded_though_its_load_is_low():
    late = (Shift("Mon-Sun", time(12), time(0), operator="Ann"),)
    early = (Shift("Mon-Sun", time(0), time(13), machine="N"),)
    # Ann is at work for long enough, by way of her other machine, but seldom while N is open.
    skills = (Skill("Ann", "M"), Skill("Ann", "N"))
    apart = replace(
        queues(M=0.1, N=0.1), operators=(Operator("Ann"),), skills=skills, shifts=late + early
    )
    result = simulate(apart, replace(BRIEF, days=14))
    assert (result.overloaded, result.lead_time) == (["N"], None)
    assert "keeps growing at N" in result.notes[0]


def test_a_part_meets_the_same_random_numbers_whatever_else_changes():
    scenario = Scenario(families={"N": "Ours"})
    alone = simulate(queues(N=0.5), BRIEF, scenario=scenario)
    in_company = simulate(queues(M=0.3, N=0.5), BRIEF, scenario=scenario)
    assert in_company.families[0].lead_time.mean == pytest.approx(alone.lead_time.mean)
    reseeded = simulate(queues(N=0.5), replace(BRIEF, seed=1))
    assert reseeded.lead_time.mean != pytest.approx(alone.lead_time.mean)
    assert holds(difference(alone, reseeded), 0)


def test_pairing_shows_a_gain_that_is_smaller_than_the_noise():
    plant = replace(queues(M=0.7), routings=(RoutingStep("M", 10, "M", setup_minutes=1),))
    before = simulate(plant, BRIEF)
    after = simulate(plant, replace(BRIEF, setup_cut=0.005))
    assert holds(before.lead_time, after.lead_time.mean)
    assert difference(before, after).high < 0


def test_a_stop_gives_the_first_replications():
    whole = simulate(queues(M=0.5), BRIEF)
    stopped = simulate(queues(M=0.5), BRIEF, on_progress=lambda progress: True)
    assert stopped.lead_times == whole.lead_times[:2]
    assert stopped.notes == ["Stopped after 2 of 6 replications."]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"days": 100_000}, "too large.*5,000,000 each and 200,000,000 in all"),
        ({"days": 1_000, "replications": 1_000}, "too large"),
        ({"days": math.nan}, "days must be"),
        ({"replications": 1}, "replications must be from 2"),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        simulate(queues(M=0.5), replace(BRIEF, **changes))


def test_a_plant_with_no_times_is_refused():
    with pytest.raises(InputError, match="no times for M"):
        simulate(replace(queues(M=0.5), routings=(RoutingStep("M", 10, "M"),)))


def test_a_layout_that_no_longer_fits_is_refused():
    spread = Layout((Cell("1", ("M",), ("M",), {"M": 1}), Cell("2", ("M",), (), {"M": 1})))
    rerouted = Layout((), routes={"M": Route("", ("Gone",))})
    for layout in (spread, rerouted):
        with pytest.raises(InputError, match="Form the cells again"):
            simulate(queues(M=0.5), BRIEF, scenario=Scenario(layout))


def test_the_check_catches_figures_that_are_far_off(monkeypatch):
    plant = queues(M=0.5)
    result = simulate(plant, BRIEF)
    idle = [replace(result.machines[0], utilisation=0.2)]
    for wrong, fault in [
        (replace(result, wip=Estimate(2, 2, 2)), "Little's law"),
        (replace(result, throughput=1), "lots end a day"),
        (replace(result, machines=idle), "M worked"),
    ]:
        assert fault in " ".join(check.faults(plant, routes_of(plant, None), BRIEF, wrong))
    monkeypatch.setattr(solve, "result_of", lambda *_: wrong)
    with pytest.raises(CheckFailed, match="M worked"):
        simulate(plant, BRIEF)


def test_uncompiled_kernels_give_the_same_answer():
    code = (
        "from datetime import date\n"
        "from cells.simulation.solve import SimulationSettings, simulate\n"
        "from plant.examples.demo import demo_plant\n"
        "settings = SimulationSettings(days=30, replications=2)\n"
        "print(simulate(demo_plant(date(2027, 1, 1)), settings).lead_time.mean)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", code],
        cwd=ROOT,
        env=environment_of_child(NUMBA_DISABLE_JIT="1"),
    )
    compiled = simulate(demo_plant(date(2027, 1, 1)), SimulationSettings(days=30, replications=2))
    assert float(printed) == pytest.approx(compiled.lead_time.mean)
