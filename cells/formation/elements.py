"""A layout laid over a plant, as the table that measures, checks and charts read.

It is worked out from the plant and the layout alone, with none of the solvers' code.
"""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from cells.formation.layout import Layout
from cells.formation.swaps import with_swaps
from plant.data import PlantData, RoutingStep
from plant.errors import CheckFailed
from plant.storage.packing import pack, unpack

Trip = tuple[str, int, str, int]


@dataclass(frozen=True)
class Elements:
    """One entry for each part and each cell machine that it visits. Cells go by position.

    `flow` is Won and Won's: a route's first and last visits count the demand, the others twice.
    `moves_saved` is what a copy of the machine in the part's own cell would save on that part.
    `trips` maps (from machine, its cell, to machine, its cell) to pieces. `demand` is by part.
    Each column of `legs` is a part's way from one entry to the next. `steps` counts the part's
    steps on the machine; layouts stored by 0.1.0 lack it.
    """

    parts: list[str]
    machines: list[str]
    demand: np.ndarray
    trips: dict[Trip, float]
    part: np.ndarray
    machine: np.ndarray
    part_cell: np.ndarray
    machine_cell: np.ndarray
    flow: np.ndarray
    hours: np.ndarray
    moves_saved: np.ndarray
    legs: np.ndarray
    steps: np.ndarray | None = None

    @property
    def inside(self) -> np.ndarray:
        return self.part_cell == self.machine_cell

    @property
    def work(self) -> np.ndarray:
        """Hours. With no times each step counts its part's demand, and with no demand, 1."""
        if self.hours.any():
            return self.hours
        steps = self._visits() if self.steps is None else self.steps
        pieces = steps * self.demand[self.part]
        return pieces if pieces.any() else steps

    def _visits(self) -> np.ndarray:
        """How often the part comes to the machine: from another, or to start its route."""
        starts = np.diff(self.part, prepend=-1) > 0
        return np.bincount(self.legs[1], minlength=len(self.part)) + starts

    def packed(self) -> bytes:
        trips = [[*ends, pieces] for ends, pieces in self.trips.items()]
        return pack(**{**vars(self), "trips": trips})

    @classmethod
    def unpacked(cls, content: bytes | memoryview) -> "Elements":
        values = unpack(content)
        return cls(**{**values, "trips": {tuple(trip[:4]): trip[4] for trip in values["trips"]}})


def steps_taken(plant: PlantData, layout: Layout, part: str) -> list[RoutingStep]:
    """The routing's rows that the part follows. Raises `CheckFailed` if it has no such way.

    The layout's swaps are not made here: give the plant `with_swaps`.
    """
    route = layout.routes.get(part)
    if route is None:
        return plant.usual_routes[part]
    plan = plant.plans[part].get(route.plan, [])
    pairs = zip(plan, route.machines, strict=False)
    steps = [row for step, machine in pairs for row in step if row.machine == machine]
    if not plan or not len(plan) == len(route.machines) == len(steps):
        raise CheckFailed(f"Part {part} is sent a way that its routing does not allow.")
    return steps


def _cells_of(elements: Elements, layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """For each entry, the part's cell and the cell in which it uses the machine."""
    cell_of_part = {code: n for n, cell in enumerate(layout.cells) for code in cell.parts}
    number = {code: n for n, code in enumerate(elements.machines)}
    stands = np.zeros((len(number), len(layout.cells)), bool)
    for n, cell in enumerate(layout.cells):
        stands[[number[code] for code in cell.machines], n] = True
    machine = elements.machine
    home = np.array([cell_of_part[code] for code in elements.parts], int)[elements.part]
    at = np.where(stands[machine, home], home, stands.argmax(axis=1)[machine])
    firsts = np.searchsorted(elements.part, np.arange(len(elements.parts) + 1))
    for n, code in enumerate(elements.parts if layout.routes else ()):
        if (route := layout.routes.get(code)) and route.stations:
            for entry in range(firsts[n], firsts[n + 1]):
                wanted = route.stations.get(elements.machines[machine[entry]], -1)
                if 0 <= wanted < len(layout.cells) and stands[machine[entry], wanted]:
                    at[entry] = wanted
    return home, at


def _trips(elements: Elements, at: np.ndarray, pieces: np.ndarray) -> dict[Trip, float]:
    """The legs' pieces, summed for each pair of stations, in the order of first travel."""
    cell_count = int(at.max(initial=0)) + 1
    station = elements.machine * cell_count + at
    station_count = len(elements.machines) * cell_count
    from_entry, to_entry = elements.legs
    pair = station[from_entry] * station_count + station[to_entry]
    pairs, first_leg, pair_of_leg = np.unique(pair, return_index=True, return_inverse=True)
    order = np.argsort(first_leg)
    sums = np.bincount(pair_of_leg, pieces)[order].tolist()
    trips = {}
    for stations, total in zip(pairs[order].tolist(), sums, strict=True):
        origin, destination = divmod(stations, station_count)
        from_machine, from_cell = divmod(origin, cell_count)
        to_machine, to_cell = divmod(destination, cell_count)
        trips[
            elements.machines[from_machine], from_cell, elements.machines[to_machine], to_cell
        ] = total
    return trips


def rearranged(elements: Elements, layout: Layout) -> Elements:
    """For a layout of the same machines, parts and routes in other cells. It needs no plant."""
    home, at = _cells_of(elements, layout)
    pieces = elements.demand[elements.part[elements.legs[0]]]
    saved = np.zeros(len(at))
    for own, other in (elements.legs, elements.legs[::-1]):
        crosses_now = at[own] != at[other]
        crosses_with_copy = home[own] != at[other]
        gain = crosses_now.astype(float) - crosses_with_copy
        saved += np.bincount(own, gain * pieces, len(at))
    trips = _trips(elements, at, pieces)
    return replace(elements, part_cell=home, machine_cell=at, moves_saved=saved, trips=trips)


def elements_of(plant: PlantData, layout: Layout) -> Elements:
    plant = with_swaps(plant, layout.swaps)
    placed = {code for cell in layout.cells for code in cell.parts}
    machines = list(dict.fromkeys(code for cell in layout.cells for code in cell.machines))
    machine_number = {code: number for number, code in enumerate(machines)}
    parts = [part for part in plant.parts if part.code in placed]
    rows: list[tuple[int, int, float, float]] = []
    legs = []
    step_counts = []
    for number, part in enumerate(parts):
        steps = steps_taken(plant, layout, part.code)
        visits = [machine for machine, _ in groupby(step.machine for step in steps)]
        flow = dict.fromkeys(visits, 0.0)
        hours = dict.fromkeys(visits, 0.0)
        for position, machine in enumerate(visits):
            flow[machine] += part.demand * (2 if 0 < position < len(visits) - 1 else 1)
        for step in steps:
            hours[step.machine] += step.hours(part)
        stops = [machine for machine in visits if machine in machine_number]
        entry = {machine: n for n, machine in enumerate(dict.fromkeys(stops), len(rows))}
        rows += [(number, machine_number[m], flow[m], hours[m]) for m in entry]
        steps_on = Counter(step.machine for step in steps)
        step_counts += [steps_on[machine] for machine in entry]
        legs += [(entry[a], entry[b]) for a, b in pairwise(stops) if a != b]
    part_numbers, machine_numbers, flows, work = np.array(rows, float).reshape(-1, 4).T
    # The cells, and all that follows from them, are filled in by `rearranged`.
    nowhere = np.zeros(len(rows), int)
    unplaced = Elements(
        parts=[part.code for part in parts],
        machines=machines,
        demand=np.array([part.demand for part in parts], float),
        trips={},
        part=part_numbers.astype(int),
        machine=machine_numbers.astype(int),
        part_cell=nowhere,
        machine_cell=nowhere,
        flow=flows,
        hours=work,
        moves_saved=nowhere,
        legs=np.array(legs, int).reshape(-1, 2).T,
        steps=np.array(step_counts, int),
    )
    return rearranged(unplaced, layout)
