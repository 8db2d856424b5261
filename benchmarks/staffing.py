"""Staffing, beside the plain integer program handed to HiGHS with no start, in the same time.

python -m benchmarks.staffing
python -m benchmarks.staffing --only "300 machines" contract given --no-peer
"""

import argparse
import multiprocessing
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from benchmarks.generate import MACHINES_IN_A_GROUP, planted_plant, with_contracts, with_operators
from benchmarks.report import header, peak_megabytes, row
from cells.formation.layout import Layout
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from cells.staffing.cells_first import formation_of, with_cell_term
from cells.staffing.decomposition import warm_up
from cells.staffing.problem import open_problem, problem_for
from cells.staffing.program import Program
from cells.staffing.settings import StaffSettings
from cells.staffing.solve import SHARE_FOR_CENTRES, plan_staff
from plant import examples
from plant.data import PlantData
from plant.files.read import read_plant
from plant.solving.budget import Budget

AS_IN_THE_PAPER = StaffSettings(weights=(0.9, 0.1), pay="full", cells=3)
SECONDS_FOR_JOINT = 55
# Building a large program, and HiGHS's presolve, do not heed the time limit.
PEERS_GRACE_SECONDS = 30


def papers_kind_of_plant(seed: int) -> PlantData:
    """13 parts and 12 machines on random routes, two operators a machine, and 15 people to choose from."""
    plant = with_operators(planted_plant(13, 12, 1, 1.0, seed).plant, 15, seed)
    machines = tuple(
        replace(machine, min_operators=2, max_operators=2) for machine in plant.machines
    )
    operators = tuple(replace(operator, max_machines=3) for operator in plant.operators)
    return replace(plant, machines=machines, operators=operators)


def plain(plant: PlantData, settings: StaffSettings, layout: Layout | None, seconds: float) -> str:
    """What HiGHS makes of the whole program, with no start."""
    budget = Budget(seconds)
    cell = None
    if layout is not None:
        problem, cell = problem_for(plant, settings, layout)
    else:
        problem = open_problem(plant, settings)
        formation = formation_of(plant, problem)
        problem = with_cell_term(
            problem, formation, settings.model, budget.share(SHARE_FOR_CENTRES)
        )
    program = Program(problem, cell)
    if not program.solve(budget, "").found:
        return f"no plan in {budget.elapsed:.1f} s"
    return f"{program.lp.objective.value():,.0f} in {budget.elapsed:.1f} s"


@dataclass(frozen=True)
class Case:
    name: str
    plant: PlantData
    settings: StaffSettings
    seconds: float
    layout: Layout | None = None


def papers_cases(seed: int) -> Iterator[Case]:
    paper = read_plant(Path(examples.__file__).parent / "staffing-8x7")
    for number, model in enumerate(("distance", "trips"), start=1):
        settings = replace(AS_IN_THE_PAPER, model=model, max_machines=3)
        yield Case(f"The paper's example, model {number}", paper, settings, seconds=3)
    for plant_seed in range(seed, seed + 3):
        name = f"13 parts, 12 machines, model 2, seed {plant_seed}"
        settings = replace(AS_IN_THE_PAPER, max_machines=5)
        yield Case(name, papers_kind_of_plant(plant_seed), settings, seconds=30)


def generated_cases(machines: int, seconds: float, seed: int) -> Iterator[Case]:
    """Twenty parts for each machine, four people for five machines, and cells of about seven."""
    people = machines * 4 // 5
    planted = planted_plant(20 * machines, machines, machines // MACHINES_IN_A_GROUP, seed=seed)
    plant = with_operators(planted.plant, people, seed)
    layout = form_cells(plant, CellSettings(practical=True, seconds=2)).layout
    for pay, staffed in (("shared", plant), ("contract", with_contracts(plant, seed))):
        name = f"{machines} machines, {people} operators, {pay} pay"
        settings = StaffSettings(pay=pay)
        yield Case(f"{name}, given layout", staffed, settings, seconds, layout)
        yield Case(f"{name}, joint", staffed, settings, SECONDS_FOR_JOINT)
        if pay == "contract":
            wishes = replace(settings, no_releases=True, two_per_machine=True)
            yield Case(f"{name}, one pool", staffed, settings, seconds, Layout(()))
            yield Case(f"{name}, two a machine, no releases", staffed, wishes, seconds, layout)


def measure(case: Case, with_peer: bool) -> None:
    settings = replace(case.settings, seconds=case.seconds)
    started = time.perf_counter()
    plan = plan_staff(case.plant, settings, layout=case.layout).as_json()
    spent = time.perf_counter() - started
    cells_first = plan.get("sequential", {}).get("objective")
    row(
        case.name,
        f"{plan['objective']:,.1f}",
        f"{plan['gap']:.2%}",
        f"{spent:.1f} s",
        f"{peak_megabytes():,.0f} MB",
        "" if cells_first is None else f"{cells_first:,.1f}",
        plain_in_own_process(case) if with_peer else "",
    )


def plain_in_own_process(case: Case) -> str:
    """Its memory is then not counted as ours, and it can be ended if it overruns."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        answer = pool.apply_async(plain, (case.plant, case.settings, case.layout, case.seconds))
        patience = case.seconds + PEERS_GRACE_SECONDS
        try:
            return answer.get(patience)
        except multiprocessing.TimeoutError:
            return f"no plan in {patience:.0f} s"


def main(seed: int, only: list[str], seconds: float | None, no_peer: bool) -> None:
    columns = ("Objective", "Gap", "Time", "Peak memory so far", "Cells first", "Plain program")
    header("Staffing", "Case", *columns)
    warm_up()
    cases = chain(
        papers_cases(seed),
        generated_cases(100, seconds=28, seed=seed),
        generated_cases(300, seconds=55, seed=seed),
    )
    for case in cases:
        if all(words in case.name for words in only):
            measure(replace(case, seconds=seconds or case.seconds), with_peer=not no_peer)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--only", nargs="+", default=[], help="run the cases whose names hold all of these"
    )
    parser.add_argument("--seconds", type=float, help="in place of each case's own limit")
    parser.add_argument("--no-peer", action="store_true", help="skip the plain program")
    main(**vars(parser.parse_args()))
