"""The makespan of flexible job shops with assemblies, beside PyJobShop (CP-SAT) under the same limit.

python -m benchmarks.assemblies FOLDER [--seconds 10]

FOLDER holds assemblies/, with best-known.csv and a folder of orders and routings for each instance.
The YFJS and DAFJS instances are from Birgin and others, *A MILP model for an extended version of
the flexible job shop problem*, 2014.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

from benchmarks.generate import MONDAY
from benchmarks.report import best_known, header, mean, row
from plant.files.read import read_plant
from plant.solving.budget import core_count
from scheduling.engine.settings import ScheduleSettings
from scheduling.engine.solve import schedule, warm_up


def ours(path: Path, seconds: float, seed: int) -> tuple[float, str, float]:
    """The checked makespan, the status and the seconds taken."""
    plant = read_plant(path)
    settings = ScheduleSettings(objective="makespan", start=MONDAY, seconds=seconds, seed=seed)
    warm_up(by_tardiness=False)
    began = time.perf_counter()
    found = schedule(plant, settings)
    return found.makespan, str(found.status), time.perf_counter() - began


def peer(path: Path, seconds: float) -> float:
    """Infinite where it finds no schedule."""
    from pyjobshop import Model

    plant = read_plant(path)
    model = Model()
    machines = {machine.code: model.add_machine() for machine in plant.machines}
    tasks = {}
    for order in plant.orders:
        (plan,) = plant.plans[order.part].values()
        tasks[order.code] = [model.add_task() for _ in plan]
        for task, alternatives in zip(tasks[order.code], plan, strict=True):
            for step in alternatives:
                model.add_mode(task, machines[step.machine], round(step.run_for(order.quantity)))
        for earlier, later in pairwise(tasks[order.code]):
            model.add_end_before_start(earlier, later)
    for order in plant.orders:
        for component in order.components:
            model.add_end_before_start(tasks[component][-1], tasks[order.code][0])
    return model.solve(time_limit=seconds, display=False, num_workers=core_count()).objective


def main(folder: Path, seconds: float, seed: int) -> None:
    instances = folder / "assemblies"
    our_gaps = []
    peer_gaps = []
    columns = "Instance", "Best known", "Cellwright", "PyJobShop", "Status", "Time"
    header(f"Makespan with assemblies after {seconds:g} s", *columns)
    with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn")) as peer_side:
        for line in best_known(instances):
            name = line["name"]
            target = float(line["makespan"])
            makespan, status, took = ours(instances / name, seconds, seed)
            theirs = peer_side.submit(peer, instances / name, seconds).result()
            our_gaps.append(makespan / target - 1)
            peer_gaps.append(theirs / target - 1)
            row(name, f"{target:.0f}", f"{makespan:.0f}", f"{theirs:.0f}", status, f"{took:.1f} s")
    row("Mean gap", "", f"{mean(our_gaps):.2%}", f"{mean(peer_gaps):.2%}", "", "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
