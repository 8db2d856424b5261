"""A layout laid over a plant, as the table that measures, checks and charts read.

It is worked out from the plant and the layout alone, with none of the solvers' code.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from cells.formation.layout import Layout
from plant.data import PlantData
from plant.packing import pack, unpack


@dataclass(frozen=True)
class Elements:
    """One entry for each part and each cell machine that it visits. Cells go by position.

    `flow` is Won and Won's: a route's first and last visits count the demand, the others twice.
    `trips` maps (from machine, its cell, to machine, its cell) to pieces.
    """

    parts: list[str]
    machines: list[str]
    part: np.ndarray
    machine: np.ndarray
    part_cell: np.ndarray
    machine_cell: np.ndarray
    flow: np.ndarray
    hours: np.ndarray
    trips: dict[tuple[str, int, str, int], float]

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


def elements_of(plant: PlantData, layout: Layout) -> Elements:
    cell_of_part = {code: n for n, cell in enumerate(layout.cells) for code in cell.parts}
    cell_of_machine = {code: n for n, cell in enumerate(layout.cells) for code in cell.machines}
    machine_number = {code: number for number, code in enumerate(cell_of_machine)}
    parts = [part for part in plant.parts if part.code in cell_of_part]
    rows = []
    trips: dict[tuple[str, int, str, int], float] = defaultdict(float)
    for number, part in enumerate(parts):
        steps, home = plant.usual_routes[part.code], cell_of_part[part.code]
        visits = [machine for machine, _ in groupby(step.machine for step in steps)]
        flow, hours = dict.fromkeys(visits, 0.0), dict.fromkeys(visits, 0.0)
        for position, machine in enumerate(visits):
            flow[machine] += part.demand * (2 if 0 < position < len(visits) - 1 else 1)
        for step in steps:
            hours[step.machine] += step.hours(part)
        stops = [
            (machine, cell_of_machine[machine]) for machine in visits if machine in machine_number
        ]
        for origin, destination in pairwise(stops):
            trips[origin + destination] += part.demand
        rows += [
            (number, machine_number[machine], home, cell, flow[machine], hours[machine])
            for machine, cell in dict(stops).items()
        ]
    table = np.array(rows, float).reshape(-1, 6).T
    codes = [part.code for part in parts], list(machine_number)
    return Elements(*codes, *table[:4].astype(int), *table[4:], dict(trips))  # type: ignore[call-arg]
