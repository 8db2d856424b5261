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
from plant.data import PlantData
from plant.examples import FOLDER as EXAMPLES
from plant.files.read import read_plant
from plant.solving.budget import core_count
from scheduling.engine.settings import ScheduleSettings
from scheduling.engine.solve import schedule, warm_up


@dataclass(frozen=True)
class Group:
    title: str
    folder: str
    prefixes: tuple[str, ...]
    seconds: float
    method: str = "auto"


GROUPS = (
    Group("la01–40, bottleneck alone", "job-shop", ("la",), 1, "bottleneck"),
    Group("Brandimarte mk01–15", "flexible-job-shop", ("mk",), 10),
    Group("Dauzère-Pérès and Behnke", "flexible-job-shop", ("0", "1", "behnke"), 10),
    Group("Kim, to the lower bound", "process-plans", ("kim",), 10),
    Group("ta71, 2,000 operations", "job-shop", ("ta71",), 10),
    Group("tai_1000_10_1, 10,000 operations", "job-shop", ("tai_",), 30),
)


def ours(path: Path, method: str, seconds: float, seed: int) -> dict[str, Any]:
    """The checked schedule, with the seconds to the first schedule and to the end."""
    plant, reports = read_plant(path), []
    warm_up()
    began = time.perf_counter()
    settings = ScheduleSettings(method, seconds=seconds, seed=seed)
    found = schedule(plant, settings, lambda _: reports.append(time.perf_counter() - began))
    took = time.perf_counter() - began
    timing = {"first": min(reports, default=took), "took": took, "megabytes": peak_megabytes()}
    return found.as_json() | timing


def _peer_model(plant: PlantData) -> Any:
    from pyjobshop import Model

    model = Model()
    machines = {machine.code: model.add_machine() for machine in plant.machines}
    for order in plant.orders:
        job, plans, firsts = model.add_job(), plant.plans[order.part], []
        # Steps in free order still take their turns, as if the order were a machine.
        free = any(row.after for row in plant.rows_by_part[order.part])
        own = [model.add_machine()] if free else []
        for plan in plans.values():
            tasks = {step[0].step: model.add_task(job, optional=len(plans) > 1) for step in plan}
            for index, step in enumerate(plan):
                task, after = tasks[step[0].step], step[0].after
                for choice in step:
                    minutes = round((choice.run_minutes or 0) * order.quantity)
                    model.add_mode(task, [machines[choice.machine], *own], minutes)
                previous = [plan[index - 1][0].step] if index and not after else []
                for awaited in [*previous, *map(float, after.replace("none", "").split())]:
                    model.add_end_before_start(tasks[awaited], task)
            firsts.append(next(iter(tasks.values())))
            if len(plans) > 1:
                model.add_select_all_or_none(list(tasks.values()))
        if len(plans) > 1:
            model.add_select_exactly_one(firsts)
    return model


def peer(path: Path, seconds: float) -> float:
    """Infinite where it finds no schedule."""
    model = _peer_model(read_plant(path))
    return model.solve(time_limit=seconds, display=False, num_workers=core_count()).objective


def _gap(makespan: float, target: float) -> float:
    return 100 * (makespan / target - 1)


def _mean_gap(gaps: list[float]) -> str:
    solved = [gap for gap in gaps if math.isfinite(gap)]
    missing = f"no schedule for {len(gaps) - len(solved)}" if len(solved) < len(gaps) else ""
    return ", ".join(filter(None, [f"{mean(solved):.2f}%" if solved else "", missing]))


def _keep(folder: Path, name: str, found: dict[str, Any], **run: Any) -> None:
    """Each operation as order, step, machine, start and end."""
    columns = ("order", "step", "machine", "start", "end")
    operations = [[operation[column] for column in columns] for operation in found["operations"]]
    record = {"instance": name, "makespan": found["makespan"], **run, "columns": columns}
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.json").write_text(json.dumps(record | {"operations": operations}) + "\n")


def measure(group: Group, root: Path, seed: int, keep: Path | None) -> list[str]:
    folder, our_gaps, peer_gaps = root / group.folder, [], []
    # Each side gets a fresh process, so that the memory shown is Cellwright's own.
    our_side, peer_side = (ProcessPoolExecutor(1, get_context("spawn")) for _ in range(2))
    with our_side, peer_side:
        for known in best_known(folder):
            if not (name := known["name"]).startswith(group.prefixes):
                continue
            path = next(p for p in folder.iterdir() if p.stem == name)
            target = float(known.get("makespan") or known["lower_bound"])
            found = our_side.submit(ours, path, group.method, group.seconds, seed).result()
            theirs = peer_side.submit(peer, path, group.seconds).result()
            our_gaps.append(_gap(found["makespan"], target))
            peer_gaps.append(_gap(theirs, target))
            makespans = (f"{value:.0f}" for value in (target, found["makespan"], theirs))
            timing = f"{found['first']:.2f} s", f"{found['took']:.1f} s"
            row(name, *makespans, found["status"], *timing, f"{found['megabytes']:.0f} MB")
            if keep and found["makespan"] < target:
                _keep(keep, name, found, best_known=target, seed=seed, seconds=group.seconds)
    return [group.title, f"{group.seconds:g} s", _mean_gap(our_gaps), _mean_gap(peer_gaps)]


def papers_example(seed: int) -> list[str]:
    path, methods = EXAMPLES / "plans-3x3", ("bottleneck", "kangaroo", "auto")
    found = {method: ours(path, method, 1, seed) for method in methods}
    results = (f"{method} {f['makespan']:g} ({f['status']})" for method, f in found.items())
    return ["plans-3x3, makespan", "1 s", ", ".join(results), f"{peer(path, 1):g}"]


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
