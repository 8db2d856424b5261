"""Travel on grids and single rows, beside scipy's `quadratic_assignment` under the same limit.

python -m benchmarks.floor FOLDER [--seconds 10] [--plant PLANT]

FOLDER holds floor/, with a plant for each instance and best-known.csv. The peer restarts on every
core until the time is up, and takes only grids. A generated plant of 300 machines, and PLANT, are
also planned for their time and memory.
"""

import argparse
import math
import os
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy.optimize import quadratic_assignment

from benchmarks.generate import planted_plant
from benchmarks.report import best_known, header, mean, peak_megabytes, row
from cells.floorplan.boxes import trips_between
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Site
from cells.floorplan.solve import plan_floor, warm_up
from plant.data import PlantData
from plant.files.decoding.sources import files_at
from plant.files.read import read_files
from plant.solving.budget import core_count

LARGE_MACHINES = 300
LARGE_CELLS = 25
LARGE_PARTS = 2000
# Today's machines stand this far apart, which leaves the clearance between the largest.
LARGE_PITCH = 7.0


def plant_and_hall(source: Path) -> tuple[PlantData, FloorSettings]:
    reading = read_files(files_at(source))
    reading.report.raise_unless_ok()
    return reading.plant, FloorSettings(
        floor_length=reading.settings.get("floor_length"),
        floor_width=reading.settings.get("floor_width"),
        clearance=reading.settings.get("clearance"),
    )


def is_grid(site: Site) -> bool:
    squares = all(unit.length == unit.width == 1 for unit in site.units)
    return squares and site.hall.length * site.hall.width == len(site.units)


def peer(site: Site, seconds: float, seed: int) -> float:
    """The least travel of scipy's FAQ method from random starts."""
    spots = np.array(list(product(range(round(site.hall.length)), range(round(site.hall.width)))))
    apart = np.abs(spots[:, None] - spots).sum(axis=2)
    trips = trips_between(site)
    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    least = math.inf
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        least = min(least, quadratic_assignment(trips, apart, options=options).fun / 2)
    return least


def gaps(instances: Path, seconds: float, seed: int) -> None:
    our_gaps = {}
    peer_gaps = {}
    cores = core_count()
    header(f"Travel after {seconds:g} s", "Instance", "Best known", "Cellwright", "scipy", "Time")
    warm_up()
    # The peer has a process for each core, and threads within them would only contend.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(cores, mp_context=get_context("spawn")) as peer_side:
        for line in best_known(instances):
            name, target = line["name"], float(line["travel"])
            plant, hall = plant_and_hall(instances / name)
            began = time.perf_counter()
            found = plan_floor(plant, replace(hall, seconds=seconds, seed=seed))
            took = time.perf_counter() - began
            our_gaps[name] = found.travel / target - 1
            theirs = ""
            if is_grid(found.site):
                seeds = range(seed * cores, (seed + 1) * cores)
                least = min(peer_side.map(partial(peer, found.site, seconds), seeds))
                peer_gaps[name] = least / target - 1
                theirs = f"{least:g}"
            row(name, f"{target:g}", f"{found.travel:g}", theirs, f"{took:.1f} s")
    if peer_gaps:
        on_grids = mean(our_gaps[name] for name in peer_gaps)
        row("Mean gap, grids", "", f"{on_grids:.3%}", f"{mean(peer_gaps.values()):.3%}", "")
    row("Mean gap, all", "", f"{mean(our_gaps.values()):.3%}", "", "")


def large_plant(seed: int) -> PlantData:
    """Machines of many sizes, in cells, that stand today with no regard to the flow."""
    planted = planted_plant(LARGE_PARTS, LARGE_MACHINES, LARGE_CELLS, seed=seed)
    cell_of = {code: f"C{at}" for at, pool in enumerate(planted.pools, start=1) for code in pool}
    random = np.random.default_rng(seed)
    in_a_row = math.ceil(math.sqrt(LARGE_MACHINES))
    machines = tuple(
        replace(
            machine,
            length=float(random.integers(4, 11) / 2),
            width=float(random.integers(3, 7) / 2),
            x=(at % in_a_row + 0.5) * LARGE_PITCH,
            y=(at // in_a_row + 0.5) * LARGE_PITCH,
            cell=cell_of[machine.code],
        )
        for at, machine in enumerate(planted.plant.machines)
    )
    return replace(planted.plant, machines=machines)


def at_size(source: Path | None, keep_cells: bool, seconds: float | None, seed: int) -> list[str]:
    plant, hall = plant_and_hall(source) if source else (large_plant(seed), FloorSettings())
    warm_up()
    began = time.perf_counter()
    found = plan_floor(plant, replace(hall, keep_cells=keep_cells, seconds=seconds, seed=seed))
    return [
        source.name if source else "Generated",
        str(len(found.places)),
        "kept" if keep_cells else "free",
        "" if found.today_travel is None else f"{found.today_travel:.0f}",
        f"{found.travel:.0f}",
        f"{time.perf_counter() - began:.1f} s",
        f"{peak_megabytes():.0f} MB",
    ]


def main(
    folder: Path, seconds: float, plant: Path | None, plant_seconds: float | None, seed: int
) -> None:
    # These come first, since on Linux a new process inherits its parent's peak of memory.
    header("Whole plants", "Plant", "Machines", "Cells", "Today", "Travel", "Time", "Memory")
    sources = [None, plant] if plant else [None]
    for source, keep_cells in product(sources, (False, True)):
        # A process for each, so that the peak of memory is its own.
        with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn")) as apart:
            row(*apart.submit(at_size, source, keep_cells, plant_seconds, seed).result())
    gaps(folder / "floor", seconds, seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--plant", type=Path)
    parser.add_argument("--plant-seconds", type=float, help="by default, the solver's own choice")
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
