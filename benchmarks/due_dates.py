"""Weighted lateness on job shops with tight due dates, beside PyJobShop (CP-SAT) under the same limit.

python -m benchmarks.due_dates FOLDER [--seconds 10]

FOLDER holds job-shop/, with the instances and with-due-dates.csv. Dates and weights follow Singer
and Pinedo, *A computational study of branch and bound techniques for minimizing the total weighted
tardiness in job shops*, 1998.
"""

import argparse
import csv
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path

from benchmarks.generate import MONDAY
from benchmarks.report import header, mean, row
from plant.data import Order, PlantData
from plant.files.read import read_plant
from plant.solving.budget import core_count
from scheduling.engine.settings import ScheduleSettings
from scheduling.engine.solve import schedule, warm_up

DUE_AT_PERCENT_OF_WORK = 130


def _weight(position: int, count: int) -> int:
    """The first fifth of the orders weigh 4, the last fifth 1, and the rest 2."""
    fifth = count // 5
    if position < fifth:
        return 4
    return 1 if position >= count - fifth else 2


def _route(plant: PlantData, order: Order) -> list[tuple[str, int]]:
    """Each step's machine and minutes."""
    return [(step.machine, round(step.run_minutes or 0)) for step in plant.usual_routes[order.part]]


def with_due_dates(path: Path, percent: int = DUE_AT_PERCENT_OF_WORK) -> PlantData:
    plant = read_plant(path)
    orders = []
    for position, order in enumerate(plant.orders):
        work = sum(minutes for _machine, minutes in _route(plant, order))
        due = MONDAY + timedelta(minutes=work * percent // 100)
        orders.append(replace(order, due=due, priority=_weight(position, len(plant.orders))))
    return replace(plant, orders=tuple(orders))


def ours(path: Path, seconds: float, seed: int) -> tuple[float, str, float]:
    """The checked lateness, the status and the seconds taken."""
    plant = with_due_dates(path)
    settings = ScheduleSettings(objective="tardiness", start=MONDAY, seconds=seconds, seed=seed)
    warm_up()
    began = time.perf_counter()
    found = schedule(plant, settings)
    return found.tardiness, str(found.status), time.perf_counter() - began


def peer(path: Path, seconds: float) -> float:
    """Infinite where it finds no schedule."""
    from pyjobshop import Model

    plant = with_due_dates(path)
    model = Model()
    machines = {machine.code: model.add_machine() for machine in plant.machines}
    for order in plant.orders:
        due = ((order.due or MONDAY) - MONDAY) // timedelta(minutes=1)
        job = model.add_job(weight=round(order.priority), due_date=due)
        previous = None
        for machine, minutes in _route(plant, order):
            task = model.add_task(job)
            model.add_mode(task, machines[machine], minutes)
            if previous is not None:
                model.add_end_before_start(previous, task)
            previous = task
    model.set_objective(weight_total_tardiness=1)
    return model.solve(time_limit=seconds, display=False, num_workers=core_count()).objective


def main(folder: Path, seconds: float, seed: int) -> None:
    instances = folder / "job-shop"
    with open(instances / "with-due-dates.csv", newline="", encoding="utf-8") as file:
        targets = {line["name"]: float(line["weighted_lateness"]) for line in csv.DictReader(file)}
    our_gaps = []
    peer_gaps = []
    columns = "Instance", "Best known", "Cellwright", "PyJobShop", "Status", "Time"
    header(f"Weighted lateness after {seconds:g} s", *columns)
    with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn")) as peer_side:
        for name, target in targets.items():
            path = instances / f"{name}.jsp"
            lateness, status, took = ours(path, seconds, seed)
            theirs = peer_side.submit(peer, path, seconds).result()
            our_gaps.append(lateness / target - 1)
            peer_gaps.append(theirs / target - 1)
            row(name, f"{target:.0f}", f"{lateness:.0f}", f"{theirs:.0f}", status, f"{took:.1f} s")
    row("Mean gap", "", f"{mean(our_gaps):.2%}", f"{mean(peer_gaps):.2%}", "", "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
