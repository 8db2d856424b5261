"""Makespans on the public instances, beside PyJobShop (CP-SAT) under the same limit.

python -m benchmarks.makespan FOLDER [--only NAME ...] [--keep benchmarks/records]

FOLDER holds flexible-job-shop/, job-shop/ and process-plans/, each with its best-known.csv.
"""

import argparse
import json
import math
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks.report import best_known, header, mean, peak_megabytes, row
from plant.data import Order, PlantData
from plant.examples import FOLDER as EXAMPLES
from plant.files.read import read_plant
from plant.solving.budget import core_count
from scheduling.engine.settings import ScheduleSettings
from scheduling.engine.solve import schedule, warm_up


@dataclass(frozen=True)
class Group:
    """The instances in a folder whose names begin with one of `prefixes`."""

    title: str
    folder: str
    prefixes: tuple[str, ...]
    seconds: float
    method: str = "auto"


GROUPS = (
    Group("la01–40, bottleneck alone", "job-shop", ("la",), seconds=1, method="bottleneck"),
    Group("Brandimarte mk01–15", "flexible-job-shop", ("mk",), seconds=10),
    Group("Dauzère-Pérès and Behnke", "flexible-job-shop", ("0", "1", "behnke"), seconds=10),
    Group("Kim, to the lower bound", "process-plans", ("kim",), seconds=10),
    Group("ta71, 2,000 operations", "job-shop", ("ta71",), seconds=10),
    Group("tai_1000_10_1, 10,000 operations", "job-shop", ("tai_",), seconds=30),
)


def ours(path: Path, method: str, seconds: float, seed: int) -> dict[str, Any]:
    """The checked schedule, with the seconds to the first schedule and to the end."""
    plant = read_plant(path)
    report_times = []
    warm_up()
    began = time.perf_counter()
    settings = ScheduleSettings(method=method, seconds=seconds, seed=seed)
    found = schedule(plant, settings, lambda _: report_times.append(time.perf_counter() - began))
    took = time.perf_counter() - began
    timing = {
        "first": min(report_times, default=took),
        "took": took,
        "megabytes": peak_megabytes(),
    }
    return found.as_json() | timing


def _awaited_steps(after: str, previous_step: float | None) -> list[float]:
    """The steps that the `after` column names. If it is empty, the step listed before."""
    if after:
        return [float(step) for step in after.replace("none", "").split()]
    return [] if previous_step is None else [previous_step]


def _add_peer_order(model: Any, machines: dict[str, Any], plant: PlantData, order: Order) -> None:
    job = model.add_job()
    plans = plant.plans[order.part]
    has_other_plans = len(plans) > 1
    # Steps in free order still take their turns, as if the order were a machine.
    order_as_machine = []
    if any(routing.after for routing in plant.rows_by_part[order.part]):
        order_as_machine.append(model.add_machine())
    first_tasks = []
    for plan in plans.values():
        tasks = {choices[0].step: model.add_task(job, optional=has_other_plans) for choices in plan}
        previous_step = None
        for choices in plan:
            step = choices[0].step
            for choice in choices:
                minutes = round((choice.run_minutes or 0) * order.quantity)
                model.add_mode(tasks[step], [machines[choice.machine], *order_as_machine], minutes)
            for awaited in _awaited_steps(choices[0].after, previous_step):
                model.add_end_before_start(tasks[awaited], tasks[step])
            previous_step = step
        plan_tasks = list(tasks.values())
        first_tasks.append(plan_tasks[0])
        if has_other_plans:
            model.add_select_all_or_none(plan_tasks)
    if has_other_plans:
        model.add_select_exactly_one(first_tasks)


def _peer_model(plant: PlantData) -> Any:
    from pyjobshop import Model

    model = Model()
    machines = {machine.code: model.add_machine() for machine in plant.machines}
    for order in plant.orders:
        _add_peer_order(model, machines, plant, order)
    return model


def peer(path: Path, seconds: float) -> float:
    """Infinite where it finds no schedule."""
    model = _peer_model(read_plant(path))
    return model.solve(time_limit=seconds, display=False, num_workers=core_count()).objective


def _gap(makespan: float, target: float) -> float:
    return 100 * (makespan / target - 1)


def _mean_gap(gaps: list[float]) -> str:
    solved = [gap for gap in gaps if math.isfinite(gap)]
    phrases = []
    if solved:
        phrases.append(f"{mean(solved):.2f}%")
    if len(solved) < len(gaps):
        phrases.append(f"no schedule for {len(gaps) - len(solved)}")
    return ", ".join(phrases)


def _keep(folder: Path, name: str, found: dict[str, Any], **run: Any) -> None:
    """Each operation as order, step, machine, start and end."""
    columns = ("order", "step", "machine", "start", "end")
    operations = [[operation[column] for column in columns] for operation in found["operations"]]
    record = {"instance": name, "makespan": found["makespan"], **run, "columns": columns}
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.json").write_text(json.dumps(record | {"operations": operations}) + "\n")


def measure(group: Group, root: Path, seed: int, keep: Path | None) -> list[str]:
    folder = root / group.folder
    our_gaps = []
    peer_gaps = []
    # Each side gets a fresh process, so that the memory shown is Cellwright's own.
    our_side = ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn"))
    peer_side = ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn"))
    with our_side, peer_side:
        for known in best_known(folder):
            name = known["name"]
            if not name.startswith(group.prefixes):
                continue
            path = next(file for file in folder.iterdir() if file.stem == name)
            target = float(known.get("makespan") or known["lower_bound"])
            found = our_side.submit(ours, path, group.method, group.seconds, seed).result()
            theirs = peer_side.submit(peer, path, group.seconds).result()
            our_gaps.append(_gap(found["makespan"], target))
            peer_gaps.append(_gap(theirs, target))
            row(
                name,
                f"{target:.0f}",
                f"{found['makespan']:.0f}",
                f"{theirs:.0f}",
                found["status"],
                f"{found['first']:.2f} s",
                f"{found['took']:.1f} s",
                f"{found['megabytes']:.0f} MB",
            )
            if keep and found["makespan"] < target:
                _keep(keep, name, found, best_known=target, seed=seed, seconds=group.seconds)
    return [group.title, f"{group.seconds:g} s", _mean_gap(our_gaps), _mean_gap(peer_gaps)]


def papers_example(seed: int) -> list[str]:
    path = EXAMPLES / "plans-3x3"
    results = []
    for method in ("bottleneck", "kangaroo", "auto"):
        found = ours(path, method, seconds=1, seed=seed)
        results.append(f"{method} {found['makespan']:g} ({found['status']})")
    return ["plans-3x3, makespan", "1 s", ", ".join(results), f"{peer(path, seconds=1):g}"]


def main(folder: Path, only: list[str], seed: int, keep: Path | None) -> None:
    summary = [papers_example(seed)]
    columns = "Best known", "Cellwright", "PyJobShop", "Status", "First schedule", "Time", "Memory"
    header("Makespan", "Instance", *columns)
    for group in GROUPS:
        if not only or set(only) & set(group.prefixes):
            summary.append(measure(group, folder, seed, keep))
    header("Mean gap to the best known", "Instances", "Limit", "Cellwright", "PyJobShop")
    for cells in summary:
        row(*cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    prefixes = [group.prefixes[-1] for group in GROUPS]
    parser.add_argument("--only", nargs="+", default=[], choices=prefixes)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="Where to save what beats the best known.")
    main(**vars(parser.parse_args()))
