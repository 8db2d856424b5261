"""Balanced cells and the recommendation on a plant, beside a plain integer program in HiGHS.

python -m benchmarks.balance FOLDER [--extras FOLDER]

The extras are laid over the plant for the run with swaps, which needs machine types.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pulp

from benchmarks.generate import planted_plant
from benchmarks.report import header, peak_megabytes, row
from cells.formation.problem import Problem
from cells.formation.result import CellResult
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells, warm_up
from plant.data import PlantData
from plant.files.decoding.sources import files_at
from plant.files.options import ReadOptions
from plant.files.read import read_files, read_plant
from plant.solving.budget import Budget
from plant.solving.integer_programs import solve_program

SECONDS = 5.0
RECOMMENDATION_SECONDS = 10.0
# Parts, machines and planted cells.
USUAL_SIZE = (2000, 100, 10)
BALANCED = CellSettings(objective="moves", max_machines=28, min_share=0.05, seconds=SECONDS)
WITH_SWAPS = replace(BALANCED, cells=4, min_share=0.15, max_share=0.35, swap_within_type=True)


def integer_program(plant: PlantData, settings: CellSettings) -> str:
    """The fewest moves that the textbook partitioning model finds, on the usual routes."""
    problem = Problem(plant, settings)
    share = problem.work / problem.work.sum()
    cells = range(problem.limits.max_cells)
    program = pulp.LpProblem("balance")
    stands = [
        [program.add_variable(f"m{machine}_{cell}", cat="Binary") for cell in cells]
        for machine in range(len(share))
    ]
    for homes in stands:
        program += pulp.lpSum(homes) == 1
    # The cells are interchangeable, so the busiest machine may as well be in the first.
    program += stands[share.argmax()][0] == 1
    for cell in cells:
        members = [homes[cell] for homes in stands]
        work = pulp.lpDot(share.tolist(), members)
        program += work <= (settings.max_share or 1)
        program += work >= (settings.min_share or 0)
        program += pulp.lpSum(members) <= problem.limits.max_machines
    moves = []
    for one, other in zip(*np.triu(problem.trips).nonzero(), strict=True):
        parted = program.add_variable(f"parted{one}_{other}", 0)
        for cell in cells:
            program += parted >= stands[one][cell] - stands[other][cell]
        moves.append(float(problem.trips[one, other]) * parted)
    program += pulp.lpSum(moves)
    outcome = solve_program(program, Budget(settings.seconds or SECONDS), "")
    if not outcome.found:
        return "none found"
    proof = ", proved" if outcome.proved else ""
    return f"{program.objective.value():,.0f}{proof}"


def timed(plant: PlantData, settings: CellSettings) -> tuple[CellResult, float]:
    started = time.perf_counter()
    result = form_cells(plant, settings)
    return result, time.perf_counter() - started


def show(case: str, result: CellResult, seconds: float, megabytes: float, peer: str) -> None:
    shares = f"{min(result.shares):.1%} to {max(result.shares):.1%}"
    moves = f"{result.measures.moves:,.0f}"
    row(case, len(result.shares), shares, moves, f"{seconds:.1f} s", f"{megabytes:.0f} MB", peer)


def balanced(case: str, plant: PlantData, settings: CellSettings) -> None:
    result, seconds = timed(plant, settings)
    megabytes = peak_megabytes()
    peer = "has no swaps" if settings.swap_within_type else integer_program(plant, settings)
    show(case, result, seconds, megabytes, peer)


def recommended(case: str, plant: PlantData, seconds: float | None, seed: int) -> None:
    """The peer is given the count and the shares that were recommended, and as much time."""
    result, took = timed(plant, CellSettings(recommend=True, seconds=seconds, seed=seed))
    megabytes = peak_megabytes()
    alike = CellSettings(
        objective="moves",
        cells=len(result.shares),
        max_share=max(result.shares) + 1e-6,
        min_share=min(0.05, min(result.shares) - 1e-6),
        seconds=took,
    )
    show(case, result, took, megabytes, integer_program(plant, alike))


def main(folder: Path, extras: Path | None, seed: int) -> None:
    warm_up()
    plant = read_plant(folder)
    columns = "Case", "Cells", "Shares", "Moves", "Time", "Peak memory so far", "HiGHS's moves"
    header("Balanced cells", *columns)
    # First, so that the peak memory is not the peer's.
    parts, machines, groups = USUAL_SIZE
    usual = planted_plant(parts, machines, groups, seed=seed).plant
    recommended(f"Recommended: {parts:,} parts, {groups} planted cells", usual, None, seed)
    for cells, largest in ((3, 0.45), (4, 0.3)):
        settings = replace(BALANCED, cells=cells, max_share=largest, seed=seed)
        balanced(f"At most {largest:.0%} each", plant, settings)
    if extras:
        reading = read_files(files_at(extras), ReadOptions(), plant)
        reading.report.raise_unless_ok()
        balanced("With swaps, 15% to 35% each", reading.plant, replace(WITH_SWAPS, seed=seed))
    recommended("Recommended", plant, RECOMMENDATION_SECONDS, seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--extras", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
