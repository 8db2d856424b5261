"""The simulation beside a plain SimPy model of the same rules, and a whole business case.

python -m benchmarks.simulation [--days 70] [--replications 4]

Both simulate the same plant for as long, each with its own random numbers. SimPy has one core, so
the ratio is given by processor time too. The targets are 50 times SimPy's speed, and 20 s and
1 GB for a case of the usual size. Compiling is not timed.
"""

import argparse
import math
import random
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import time as time_of_day
from multiprocessing import get_context

from benchmarks.generate import planted_plant, with_operators
from benchmarks.report import header, mean, peak_megabytes, row
from cells.business.inputs import Assumptions, CaseInputs
from cells.business.solve import business_case
from cells.formation.layout import Cell, Layout
from cells.simulation.horizon import Horizon, horizon_of
from cells.simulation.loads import loads_of
from cells.simulation.model import model_of, routes_of
from cells.simulation.settings import Scenario, SimulationSettings
from cells.simulation.solve import simulate, warm_up
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import plan_staff
from plant.data import PlantData, Shift
from tests.cells.simpy_model.flow import Flow

USUAL_PARTS = 2000
USUAL_MACHINES = 100
USUAL_CELLS = 14
USUAL_OPERATORS = 80
SECONDS_FOR_STAFFING = 10
LOTS_A_PART = 12
MACHINES_OF_A_TYPE = 4
TWO_SHIFTS = Shift("Mon-Fri", time_of_day(6), time_of_day(22))
OPEN_HOURS_A_YEAR = 80 * 365 / 7
# Of the busiest machine.
LOAD = 0.85


class OwnChance:
    """Random numbers for the SimPy model."""

    def __init__(self, variation: float, seed: int) -> None:
        self.random = random.Random(seed)
        self.variance = variation**2

    def arrivals(self, part: str, mean_gap: float) -> Iterator[float]:
        moment = 0.0
        while True:
            moment += self.random.expovariate(1 / mean_gap)
            yield moment

    def factor(self, part: str, lot: int, step: int) -> float:
        return self.random.gammavariate(1 / self.variance, self.variance)


def loaded_plant(
    part_count: int, machine_count: int, cell_count: int, open_hours: float, seed: int
) -> tuple[PlantData, Layout]:
    """A plant whose busiest machine works `LOAD` of its hours in a year, and its planted cells."""
    planted = planted_plant(part_count, machine_count, cell_count, seed=seed)
    parts = {
        part.code: replace(part, demand=part.demand * LOTS_A_PART, lot_size=part.demand)
        for part in planted.plant.parts
    }
    hours = {machine.code: 0.0 for machine in planted.plant.machines}
    for step in planted.plant.routings:
        hours[step.machine] += step.hours(parts[step.part])
    scale = LOAD * open_hours / max(hours.values())
    routings = tuple(
        replace(
            step,
            run_minutes=(step.run_minutes or 0) * scale,
            setup_minutes=(step.setup_minutes or 0) * scale,
        )
        for step in planted.plant.routings
    )
    machines = tuple(
        replace(machine, machine_type=f"T{number // MACHINES_OF_A_TYPE}")
        for number, machine in enumerate(planted.plant.machines)
    )
    cells = tuple(
        Cell(
            name=f"C{number + 1}",
            machines=tuple(pool),
            parts=tuple(
                part for part, group in zip(parts, planted.groups, strict=True) if group == number
            ),
        )
        for number, pool in enumerate(planted.pools)
    )
    plant = PlantData(parts=tuple(parts.values()), machines=machines, routings=routings)
    return plant, Layout(cells)


def simpy_lead_time(plant: PlantData, settings: SimulationSettings, horizon: Horizon) -> float:
    chance = OwnChance(settings.variation, settings.seed)
    means = []
    for _ in range(horizon.replications):
        lots = Flow(plant, settings, Scenario(), chance).measure(horizon.warm_up, horizon.end)
        means.append(mean(lot.end - lot.arrival for lot in lots))
    return mean(means)


def beside_simpy(name: str, plant: PlantData, days: float, replications: int, seed: int) -> None:
    settings = SimulationSettings(days=days, replications=replications, seed=seed)
    # SimPy gets the warm-up that the kernel chooses.
    model = model_of(plant, routes_of(plant, None), settings, Scenario())
    horizon = horizon_of(model, loads_of(model), settings)
    began, began_cpu = time.perf_counter(), time.process_time()
    ours = simulate(plant, settings).lead_time
    took, took_cpu = time.perf_counter() - began, time.process_time() - began_cpu
    began, began_cpu = time.perf_counter(), time.process_time()
    theirs = simpy_lead_time(plant, settings, horizon)
    peer_took, peer_cpu = time.perf_counter() - began, time.process_time() - began_cpu
    row(
        name,
        f"{ours.low:.0f} to {ours.high:.0f}" if ours else "overloaded",
        f"{theirs:.0f}",
        f"{took:.3f} s",
        f"{peer_took:.1f} s",
        f"{peer_took / took:.0f}",
        f"{peer_cpu / took_cpu if took_cpu else math.inf:.0f}",
    )


def usual_case(with_people: bool, with_plan: bool, seed: int) -> list[str]:
    plant, layout = loaded_plant(USUAL_PARTS, USUAL_MACHINES, USUAL_CELLS, OPEN_HOURS_A_YEAR, seed)
    plant = replace(plant, shifts=(TWO_SHIFTS,))
    if with_people:
        plant = with_operators(plant, USUAL_OPERATORS, seed)
    inputs = CaseInputs(plant, layout, setup_saving=0.3, transfer_minutes=60)
    if with_plan:
        settings = StaffSettings(pay="contract", seconds=SECONDS_FOR_STAFFING, seed=seed)
        plan = plan_staff(plant, settings, layout=layout).as_json()
        inputs = replace(inputs, staffing=plan, staff_settings=settings)
    warm_up()
    began = time.perf_counter()
    case = business_case(inputs, Assumptions(pool_today=True, seed=seed))
    return [
        str(len(plant.parts)),
        str(len(plant.machines)),
        str(len(plant.operators)),
        "yes" if with_plan else "no",
        str(len(case.what_ifs)),
        f"{time.perf_counter() - began:.1f} s",
        f"{peak_megabytes():.0f} MB",
    ]


def main(days: float, replications: int, seed: int) -> None:
    # These come first, since on Linux a new process inherits its parent's peak of memory.
    header(
        "A business case",
        "Parts",
        "Machines",
        "People",
        "Staffing plan",
        "What-ifs",
        "Time",
        "Memory",
    )
    for with_people, with_plan in ((False, False), (True, False), (True, True)):
        with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn")) as apart:
            row(*apart.submit(usual_case, with_people, with_plan, seed).result())

    header(
        f"{replications} replications of {days:g} days",
        "Plant",
        "Lead time, minutes",
        "SimPy's",
        "Time",
        "SimPy's",
        "Times as fast",
        "By processor time",
    )
    warm_up()
    sizes = {"part_count": 300, "machine_count": 20, "cell_count": 3, "seed": seed}
    always_open, _ = loaded_plant(open_hours=365 * 24, **sizes)
    beside_simpy("Always open", always_open, days, replications, seed)
    on_shifts, _ = loaded_plant(open_hours=OPEN_HOURS_A_YEAR, **sizes)
    on_shifts = with_operators(replace(on_shifts, shifts=(TWO_SHIFTS,)), count=30, seed=seed)
    beside_simpy("Shifts and people", on_shifts, days, replications, seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=70)
    parser.add_argument("--replications", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
