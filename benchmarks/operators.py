"""The makespan of job shops with few operators, beside PyJobShop (CP-SAT) under the same limit.

python -m benchmarks.operators FOLDER [--seconds 10]

FOLDER holds job-shop/, with the instances and with-operators.csv. Every operator can run every
machine and is always there, and an operation takes one of them throughout.
"""

import argparse
import csv
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from benchmarks.generate import MONDAY
from benchmarks.report import header, mean, row
from plant.data import Operator, PlantData, Skill
from plant.files.read import read_plant
from plant.solving.budget import core_count
from scheduling.engine.settings import ScheduleSettings
from scheduling.engine.solve import schedule


def with_operators(plant: PlantData, count: int) -> PlantData:
    codes = [f"W{number}" for number in range(1, count + 1)]
    skills = tuple(Skill(code, machine.code) for code in codes for machine in plant.machines)
    return replace(plant, operators=tuple(map(Operator, codes)), skills=skills)


def ours(path: Path, operators: int, seconds: float, seed: int) -> tuple[float, str, float]:
    """The checked makespan, the status and the seconds taken."""
    plant = with_operators(read_plant(path), operators)
    settings = ScheduleSettings(start=MONDAY, seconds=seconds, seed=seed, operators=True)
    # A moment's run loads the kernels, so that the time below is the search's.
    schedule(plant, replace(settings, seconds=0.01))
    began = time.perf_counter()
    found = schedule(plant, settings)
    return found.makespan, str(found.status), time.perf_counter() - began


def peer(path: Path, operators: int, seconds: float) -> float:
    """Infinite where it finds no schedule."""
    from pyjobshop import Model

    plant = read_plant(path)
    model = Model()
    machines = {machine.code: model.add_machine() for machine in plant.machines}
    people = model.add_renewable(operators)
    for order in plant.orders:
        job = model.add_job()
        previous = None
        for step in plant.usual_routes[order.part]:
            task = model.add_task(job)
            minutes = round(step.run_minutes or 0)
            model.add_mode(task, [machines[step.machine], people], minutes, demands=[0, 1])
            if previous is not None:
                model.add_end_before_start(previous, task)
            previous = task
    return model.solve(time_limit=seconds, display=False, num_workers=core_count()).objective


def main(folder: Path, seconds: float, seed: int) -> None:
    instances = folder / "job-shop"
    with open(instances / "with-operators.csv", newline="", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    our_gaps = []
    peer_gaps = []
    columns = "Instance", "Operators", "Best known", "Cellwright", "PyJobShop", "Status", "Time"
    header(f"Makespan with operators after {seconds:g} s", *columns)
    with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn")) as peer_side:
        for case in cases:
            path = instances / f"{case['name']}.jsp"
            operators = int(case["operators"])
            target = float(case["makespan"])
            makespan, status, took = ours(path, operators, seconds, seed)
            theirs = peer_side.submit(peer, path, operators, seconds).result()
            our_gaps.append(makespan / target - 1)
            peer_gaps.append(theirs / target - 1)
            figures = [f"{value:.0f}" for value in (operators, target, makespan, theirs)]
            row(case["name"], *figures, status, f"{took:.1f} s")
    row("Mean gap", "", "", f"{mean(our_gaps):.2%}", f"{mean(peer_gaps):.2%}", "", "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
