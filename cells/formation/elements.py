"""A layout laid over a plant, as the table that measures, checks and charts read.

It is worked out from the plant and the layout alone, with none of the solvers' code.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from cells.formation.layout import Layout
from plant.data import PlantData, RoutingStep
from plant.errors import CheckFailed
from plant.packing import pack, unpack


@dataclass(frozen=True)
class Elements:
    """One entry for each part and each cell machine that it visits. Cells go by position.

    `flow` is Won and Won's: a route's first and last visits count the demand, the others twice.
    `moves_saved` is what a copy of the machine in the part's own cell would save on that part.
    `trips` maps (from machine, its cell, to machine, its cell) to pieces. `demand` is by part.
    """

    parts: list[str]
    machines: list[str]
    demand: np.ndarray
    trips: dict[tuple[str, int, str, int], float]
    part: np.ndarray
    machine: np.ndarray
    part_cell: np.ndarray
    machine_cell: np.ndarray
    flow: np.ndarray
    hours: np.ndarray
    moves_saved: np.ndarray

    @property
    def inside(self) -> np.ndarray:
        return self.part_cell == self.machine_cell

    def packed(self) -> bytes:
        trips = [[*ends, pieces] for ends, pieces in self.trips.items()]
        return pack(**{**vars(self), "trips": trips})

    @classmethod
    def unpacked(cls, content: bytes | memoryview) -> "Elements":
        values = unpack(content)
        return cls(**{**values, "trips": {tuple(trip[:4]): trip[4] for trip in values["trips"]}})


def steps_taken(plant: PlantData, layout: Layout, part: str) -> list[RoutingStep]:
    route = layout.routes.get(part)
    if route is None:
        return plant.usual_routes[part]
    plan = plant.plans[part].get(route.plan, [])
    pairs = zip(plan, route.machines, strict=False)
    steps = [row for step, machine in pairs for row in step if row.machine == machine]
    if not len(plan) == len(route.machines) == len(steps):
        raise CheckFailed(f"Part {part} is sent a way that its routing does not allow.")
    return steps


def _crossings(cells: list[int]) -> int:
    return sum(first != second for first, second in pairwise(cells))


def elements_of(plant: PlantData, layout: Layout) -> Elements:
    cell_of_part = {code: n for n, cell in enumerate(layout.cells) for code in cell.parts}
    stations: dict[str, list[int]] = defaultdict(list)
    for number, cell in enumerate(layout.cells):
        for machine in cell.machines:
            stations[machine].append(number)
    machine_number = {code: number for number, code in enumerate(stations)}
    parts = [part for part in plant.parts if part.code in cell_of_part]
    rows = []
    trips: dict[tuple[str, int, str, int], float] = defaultdict(float)
    for number, part in enumerate(parts):
        steps, home = steps_taken(plant, layout, part.code), cell_of_part[part.code]
        visits = [machine for machine, _ in groupby(step.machine for step in steps)]
        flow, hours = dict.fromkeys(visits, 0.0), dict.fromkeys(visits, 0.0)
        for position, machine in enumerate(visits):
            flow[machine] += part.demand * (2 if 0 < position < len(visits) - 1 else 1)
        for step in steps:
            hours[step.machine] += step.hours(part)
        stops = [machine for machine in visits if machine in machine_number]
        cell_of = {m: home if home in stations[m] else stations[m][0] for m in stops}
        if route := layout.routes.get(part.code):
            cell_of |= {
                m: at for m, at in route.stations.items() if m in cell_of and at in stations[m]
            }
        for origin, destination in pairwise(stops):
            if origin != destination:
                trips[origin, cell_of[origin], destination, cell_of[destination]] += part.demand
        for machine, at in cell_of.items():
            saved = 0
            if at != home:
                saved = _crossings([cell_of[stop] for stop in stops])
                saved -= _crossings([home if stop == machine else cell_of[stop] for stop in stops])
            rows.append(
                (
                    number,
                    machine_number[machine],
                    home,
                    at,
                    flow[machine],
                    hours[machine],
                    saved * part.demand,
                )
            )
    table = np.array(rows, float).reshape(-1, 7).T
    demand = np.array([part.demand for part in parts], float)
    codes = [part.code for part in parts]
    return Elements(
        codes, list(machine_number), demand, dict(trips), *table[:4].astype(int), *table[4:]
    )
