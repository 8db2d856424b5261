"""Weighted lateness beside the priority rules that planners use.

python -m benchmarks.lateness [FOLDER --start "2012-01-02 00:00"]
"""

import argparse
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.generate import MONDAY, weeks_plant
from benchmarks.report import header, row
from plant.data import PlantData
from plant.files.read import read_plant
from plant.solving.budget import Progress
from scheduling.engine.checking.check import measures
from scheduling.engine.kernels import dispatch
from scheduling.engine.model.bounds import estimates
from scheduling.engine.model.problem import Problem
from scheduling.engine.search.starts import dispatched
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.solve import schedule, warm_up

RULES = (dispatch.EARLIEST_DUE, dispatch.SHORTEST_TIME, dispatch.APPARENT_COST)


def tightened(plant: PlantData, factor: float = 1.5) -> PlantData:
    """Each order is due `factor` times its own work after its release."""
    orders = []
    for order in plant.orders:
        steps = plant.usual_routes[order.part]
        work = sum(
            (step.run_minutes or 0) * order.quantity + (step.setup_minutes or 0) for step in steps
        )
        orders.append(
            replace(order, due=order.release and order.release + timedelta(minutes=factor * work))
        )
    return replace(plant, orders=tuple(orders))


def by_rules(plant: PlantData, settings: ScheduleSettings) -> list[float]:
    """Non-delay dispatching. Apparent tardiness cost gets the best of four look-aheads."""
    problem = Problem(plant, settings, Situation())

    def lateness(rule: int, look_ahead: float) -> float:
        sequence = dispatched(problem, estimates(problem), rule, look_ahead=look_ahead)
        return measures(plant, problem.operations(sequence), problem.clock)[1]

    return [min(lateness(rule, look_ahead) for look_ahead in (1, 3, 10, 30)) for rule in RULES]


def measure(name: str, plant: PlantData, start: datetime, seconds: float, seed: int) -> None:
    settings = ScheduleSettings(objective="tardiness", start=start, seconds=seconds, seed=seed)
    rules, began = by_rules(plant, settings), time.perf_counter()
    first: list[float] = []

    def watch(progress: Progress) -> None:
        first.append(time.perf_counter() - began)

    found = schedule(plant, settings, watch)
    ratios = (
        f"{found.tardiness / lateness:.2f}" if lateness else "–"
        for lateness in (rules[0], min(rules))
    )
    row(
        name,
        *(f"{value:,.0f}" for value in (*rules, found.tardiness)),
        *ratios,
        f"{first[0]:.2f} s",
    )


def main(folder: Path | None, start: datetime, seconds: float, seed: int) -> None:
    warm_up()
    rules = "Earliest due date", "Shortest time", "Apparent tardiness cost"
    title = f"Weighted minutes late after {seconds:g} s"
    header(
        title,
        "Plant",
        *rules,
        "Cellwright",
        "Of earliest due date",
        "Of the best rule",
        "First schedule",
    )
    if folder:
        plant = read_plant(folder)
        measure(folder.name, plant, start, seconds, seed)
        measure(f"{folder.name}, due at 1.5 × its work", tightened(plant), start, seconds, seed)
    for orders, machines in ((60, 15), (200, 40), (500, 100)):
        plant = weeks_plant(orders, machines, seed)
        measure(f"{orders} orders, {machines} machines, shifts", plant, MONDAY, seconds, seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="A plant whose orders have dates.")
    parser.add_argument("--start", type=datetime.fromisoformat, default=MONDAY)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
