"""Schedules with people on two shifts: the time to a first checked one, and what a search adds.

python -m benchmarks.people [--seconds 10] [--plant FOLDER]

FOLDER is a plant of one's own with operators and skills, which is then scheduled too.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import time as time_of_day
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks.generate import MONDAY, weeks_plant
from benchmarks.report import header, peak_megabytes, row
from plant.data import Operator, PlantData, Shift, Skill
from plant.files.read import read_plant
from scheduling.engine import warming
from scheduling.engine.settings import OBJECTIVES, ScheduleSettings
from scheduling.engine.solve import schedule

# Orders, machines and people.
SIZES = {"Usual": (500, 100, 80), "Large": (2000, 300, 240)}
SHIFTS = ((time_of_day(6), time_of_day(14)), (time_of_day(14), time_of_day(22)))
ATTENDANCES = (0.0, 0.25, 0.5, 1.0)
PEOPLE_FOR_A_MACHINE_IN_A_SHIFT = 3


def with_two_shifts(plant: PlantData, count: int, seed: int = 0) -> PlantData:
    """People who work early or late. Each machine is known to a few in either shift."""
    random = np.random.default_rng(seed)
    codes = [f"W{number}" for number in range(1, count + 1)]
    shifts = []
    skills = []
    for number, (start, end) in enumerate(SHIFTS):
        team = codes[number :: len(SHIFTS)]
        shifts += [Shift("Mon-Fri", start, end, operator=code) for code in team]
        for machine in plant.machines:
            knowing = random.choice(team, PEOPLE_FOR_A_MACHINE_IN_A_SHIFT, replace=False)
            skills += [Skill(str(code), machine.code) for code in knowing]
    machines = [
        replace(machine, attendance=float(random.choice(ATTENDANCES))) for machine in plant.machines
    ]
    return replace(
        plant,
        machines=tuple(machines),
        operators=tuple(map(Operator, codes)),
        skills=tuple(skills),
        shifts=(*plant.shifts, *shifts),
    )


def _plant_and_settings(source: str | Path) -> tuple[PlantData, ScheduleSettings]:
    if isinstance(source, Path):
        return read_plant(source), ScheduleSettings(operators=True)
    orders, machines, people = SIZES[source]
    plant = with_two_shifts(weeks_plant(orders, machines), people)
    return plant, ScheduleSettings(operators=True, start=MONDAY)


def measure(source: str | Path, objective: str, seconds: float) -> list[object]:
    """In a process of its own, so that the memory is this run's. Times include check and report."""
    plant, settings = _plant_and_settings(source)
    settings = replace(settings, objective=objective)
    warming.for_people()
    cells: list[object] = []
    # With no time to speak of, the first schedule is the answer.
    for limit in (1e-3, seconds):
        began = time.perf_counter()
        found = schedule(plant, replace(settings, seconds=limit))
        value = found.tardiness if objective == "tardiness" else found.makespan
        cells += [f"{value:,.0f}", f"{time.perf_counter() - began:.1f} s"]
    sizes = [len(found.operations), len(plant.operators)]
    return [*sizes, *cells, f"{found.lower_bound:,.0f}", f"{peak_megabytes():.0f} MB"]


def main(seconds: float, plant: Path | None) -> None:
    columns = "Plant", "Aim", "Operations", "People", "First", "Time", "Searched", "Time"
    header(f"With people, in minutes, after {seconds:g} s", *columns, "Bound", "Memory")
    sources: list[str | Path] = [*SIZES, *([plant] if plant else [])]
    for source in sources:
        for objective in OBJECTIVES:
            with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
                cells = process.submit(measure, source, objective, seconds).result()
            row(source.name if isinstance(source, Path) else source, objective, *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--plant", type=Path)
    main(**vars(parser.parse_args()))
