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
# The best look-ahead differs from plant to plant, so the rule is given its best of a wide range.
LOOK_AHEADS = (1, 3, 10, 30)
# Orders and machines.
GENERATED_SIZES = ((60, 15), (200, 40), (500, 100))


def tightened(plant: PlantData, factor: float = 1.5) -> PlantData:
    """Each order is due `factor` times its own work after its release."""
    orders = []
    for order in plant.orders:
        steps = plant.usual_routes[order.part]
        work = sum(
            (step.run_minutes or 0) * order.quantity + (step.setup_minutes or 0) for step in steps
        )
        due = order.release + timedelta(minutes=factor * work) if order.release else None
        orders.append(replace(order, due=due))
    return replace(plant, orders=tuple(orders))


def by_rules(plant: PlantData, settings: ScheduleSettings) -> list[float]:
    """Non-delay dispatching. Apparent tardiness cost gets the best of four look-aheads."""
    problem = Problem(plant, settings, Situation())

    def lateness(rule: int, look_ahead: float) -> float:
        sequence = dispatched(problem, estimates(problem), rule, look_ahead=look_ahead)
        _makespan, tardiness = measures(plant, problem.operations(sequence), problem.clock)
        return tardiness

    return [min(lateness(rule, look_ahead) for look_ahead in LOOK_AHEADS) for rule in RULES]


def _ratio(ours: float, theirs: float) -> str:
    return f"{ours / theirs:.2f}" if theirs else "–"


def measure(name: str, plant: PlantData, start: datetime, seconds: float, seed: int) -> None:
    settings = ScheduleSettings(objective="tardiness", start=start, seconds=seconds, seed=seed)
    earliest_due, shortest_time, apparent_cost = by_rules(plant, settings)
    began = time.perf_counter()
    report_times: list[float] = []

    def watch(progress: Progress) -> None:
        report_times.append(time.perf_counter() - began)

    found = schedule(plant, settings, watch)
    row(
        name,
        f"{earliest_due:,.0f}",
        f"{shortest_time:,.0f}",
        f"{apparent_cost:,.0f}",
        f"{found.tardiness:,.0f}",
        _ratio(found.tardiness, earliest_due),
        _ratio(found.tardiness, min(earliest_due, shortest_time, apparent_cost)),
        f"{report_times[0]:.2f} s",
    )


def main(folder: Path | None, start: datetime, seconds: float, seed: int) -> None:
    warm_up()
    header(
        f"Weighted minutes late after {seconds:g} s",
        "Plant",
        "Earliest due date",
        "Shortest time",
        "Apparent tardiness cost",
        "Cellwright",
        "Of earliest due date",
        "Of the best rule",
        "First schedule",
    )
    if folder:
        plant = read_plant(folder)
        measure(folder.name, plant, start, seconds, seed)
        measure(f"{folder.name}, due at 1.5 × its work", tightened(plant), start, seconds, seed)
    for orders, machines in GENERATED_SIZES:
        plant = weeks_plant(orders, machines, seed)
        measure(f"{orders} orders, {machines} machines, shifts", plant, MONDAY, seconds, seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="A plant whose orders have dates.")
    parser.add_argument("--start", type=datetime.fromisoformat, default=MONDAY)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    main(**vars(parser.parse_args()))
