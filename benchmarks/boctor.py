"""Fewest exceptional elements on Boctor's problems, beside the textbook integer program in HiGHS.

python -m benchmarks.boctor FOLDER
"""

import argparse
import time
from itertools import groupby
from pathlib import Path

import pulp

from benchmarks.report import best_known, header, row
from cells.formation.problem import Problem
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from plant.data import PlantData
from plant.files.read import read_plant
from plant.solving.budget import Budget, Progress
from plant.solving.integer_programs import solve_program

SECONDS = 1.0


def integer_program(plant: PlantData, cells: int, size: int) -> float:
    """Boctor's (1991) linear formulation, under the same time limit."""
    incidence, program = Problem(plant, CellSettings()).incidence, pulp.LpProblem("boctor")
    part, machine = (
        [
            [program.add_variable(f"{side}{i}_{c}", cat="Binary") for c in range(cells)]
            for i in range(count)
        ]
        for side, count in zip("pm", incidence.shape, strict=True)
    )
    for homes in part + machine:
        program += pulp.lpSum(homes) == 1
    outside = []
    for cell in range(cells):
        program += pulp.lpSum(homes[cell] for homes in machine) <= size
        for p, m in zip(*incidence.nonzero(), strict=True):
            outside.append(program.add_variable(f"out{p}_{m}_{cell}", 0))
            program += outside[-1] >= part[p][cell] - machine[m][cell]
    program += pulp.lpSum(outside)
    found = solve_program(program, Budget(SECONDS), "").found
    return round(program.objective.value()) if found else float("inf")


def main(folder: Path, seed: int) -> None:
    columns = "Problem", "Settings", "Optima reached", "Slowest to reach", "HiGHS", "Its mean time"
    header(f"Exceptional elements, {SECONDS:g} s each", *columns)
    for name, group in groupby(best_known(folder), key=lambda known: known["name"]):
        plant, cases = read_plant(folder / f"{name}.txt"), list(group)
        ours, peer, slowest, peer_time = 0, 0, 0.0, 0.0
        for case in cases:
            cells, size, optimum = (
                int(case[k]) for k in ("max_cells", "max_machines", "exceptional_elements")
            )
            seen: list[Progress] = []
            settings = CellSettings(
                objective="exceptions",
                max_cells=cells,
                max_machines=size,
                min_parts=0,
                seconds=SECONDS,
                seed=seed,
            )
            ours += (
                form_cells(plant, settings, seen.append).measures.exceptional_elements == optimum
            )
            slowest = max(
                slowest,
                next(p.elapsed for p in seen if (p.best or 0) > (seen[-1].best or 0) - 1e-4),
            )
            started = time.perf_counter()
            peer += integer_program(plant, cells, size) == optimum
            peer_time += time.perf_counter() - started
        row(name, len(cases), ours, f"{slowest:.2f} s", peer, f"{peer_time / len(cases):.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
