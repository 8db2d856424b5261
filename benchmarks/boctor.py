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
    incidence = Problem(plant, CellSettings()).incidence
    program = pulp.LpProblem("boctor")

    def homes_of(name: str) -> list[pulp.LpVariable]:
        return [program.add_variable(f"{name}_{cell}", cat="Binary") for cell in range(cells)]

    part_count, machine_count = incidence.shape
    part = [homes_of(f"p{number}") for number in range(part_count)]
    machine = [homes_of(f"m{number}") for number in range(machine_count)]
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
        plant = read_plant(folder / f"{name}.txt")
        cases = list(group)
        ours = peer = 0
        slowest = peer_time = 0.0
        for case in cases:
            cells = int(case["max_cells"])
            size = int(case["max_machines"])
            optimum = int(case["exceptional_elements"])
            seen: list[Progress] = []
            settings = CellSettings(
                objective="exceptions",
                max_cells=cells,
                max_machines=size,
                min_parts=0,
                seconds=SECONDS,
                seed=seed,
            )
            result = form_cells(plant, settings, seen.append)
            if result.measures.exceptional_elements == optimum:
                ours += 1
            final = seen[-1].best or 0
            reached_after = next(p.elapsed for p in seen if (p.best or 0) > final - 1e-4)
            slowest = max(slowest, reached_after)
            started = time.perf_counter()
            if integer_program(plant, cells, size) == optimum:
                peer += 1
            peer_time += time.perf_counter() - started
        row(name, len(cases), ours, f"{slowest:.2f} s", peer, f"{peer_time / len(cases):.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
