"""The independent check of a layout, and its measures."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cells.formation.elements import Elements
from cells.formation.layout import Layout
from cells.formation.settings import CellSettings
from plant.data import PlantData
from plant.text import code_key, counted, listed, tidy


@dataclass(frozen=True)
class Measures:
    """Ratios run from 0 to 1. With no flow at all, none leaves its cell and `wgci` is 1."""

    efficacy: float
    wgci: float
    exceptional_elements: int
    voids: int
    moves: float
    elements: int

    def of(self, objective: str) -> float:
        names = {"flow": "wgci", "exceptions": "exceptional_elements"}
        return getattr(self, names.get(objective, objective))

    def merit(self, objective: str) -> float:
        """Higher is better, whatever the objective."""
        return self.of(objective) * (1 if objective in ("efficacy", "flow") else -1)


def measure(layout: Layout, elements: Elements) -> Measures:
    total, inside = len(elements.part), int(elements.inside.sum())
    voids = sum(len(cell.machines) * len(cell.parts) for cell in layout.cells) - inside
    flow = float(elements.flow.sum())
    crossing = (pieces for (_, a, _, b), pieces in elements.trips.items() if a != b)
    return Measures(
        efficacy=inside / (total + voids) if total else 0.0,
        wgci=float(elements.flow[elements.inside].sum()) / flow if flow else 1.0,
        exceptional_elements=total - inside,
        voids=voids,
        moves=tidy(round(sum(crossing), 6)),
        elements=total,
    )


def faults_in(
    plant: PlantData, layout: Layout, elements: Elements, settings: CellSettings
) -> list[str]:
    """Every way in which a layout fails to cover the plant or to keep its limits, rules and hours."""
    return [
        *_cover_faults(plant, layout, settings),
        *limit_faults(layout, settings),
        *_hours_faults(plant, layout, elements),
    ]


def _cover_faults(plant: PlantData, layout: Layout, settings: CellSettings) -> Iterator[str]:
    routed = {row.part for row in plant.routings}
    wanted = [p.code for p in plant.parts if p.code in routed or not settings.skip_unrouted]
    if Counter(part for cell in layout.cells for part in cell.parts) != Counter(wanted):
        yield "Not every part is in exactly one cell."
    named = {row.machine for row in plant.routings}
    for machine in plant.machines:
        standing = [
            c.copies.get(machine.code, machine.copies)
            for c in layout.cells
            if machine.code in c.machines
        ]
        if (standing or machine.code in named) and sum(standing) != machine.copies * (
            not machine.shared
        ):
            yield f"{sum(standing)} of {machine.code} stand in cells."


def limit_faults(layout: Layout, settings: CellSettings) -> Iterator[str]:
    count = len(layout.cells)
    if count != (settings.cells or count) or count > (settings.max_cells or count):
        yield f"There are {counted(count, 'cell')}."
    homes: dict[str, set[str]] = defaultdict(set)
    for cell in layout.cells:
        size = len(cell.machines)
        if not (settings.min_machines or 1) <= size <= (settings.largest_cell or size):
            yield f"{cell.name} has {counted(size, 'machine')}."
        if len(cell.parts) < settings.fewest_parts:
            yield f"{cell.name} has {counted(len(cell.parts), 'part')}."
        for machine in cell.machines:
            homes[code_key(machine)].add(code_key(cell.name))
    for group in settings.together:
        if len(set().union(*(homes[code_key(machine)] for machine in group))) != 1:
            yield f"{listed(group)} are not together."
    for first, second in (pair for group in settings.apart for pair in combinations(group, 2)):
        if homes[code_key(first)] & homes[code_key(second)]:
            yield f"{first} and {second} share a cell."
    for machine, name in settings.pin:
        if homes[code_key(machine)] != {code_key(name)}:
            yield f"{machine} is not in {name}."


def _hours_faults(plant: PlantData, layout: Layout, elements: Elements) -> Iterator[str]:
    """An overload that the usual routes cause anyway is the plant's, not the layout's."""
    if not layout.routes and not any(cell.copies for cell in layout.cells):
        return
    usual: dict[str, float] = defaultdict(float)
    for part in plant.parts:
        for step in plant.usual_routes[part.code]:
            usual[step.machine] += step.hours(part)
    for machine in plant.machines:
        if machine.hours is None or machine.code not in elements.machines:
            continue
        own = elements.machine == elements.machines.index(machine.code)
        loads = np.bincount(elements.machine_cell[own], elements.hours[own], len(layout.cells))
        for cell, load in zip(layout.cells, loads, strict=True):
            limit = max(machine.copies * machine.hours, usual[machine.code])
            if machine.code in cell.copies:
                limit = cell.copies[machine.code] * machine.hours
            if load > limit * (1 + 1e-9) + 1e-5:
                yield f"{machine.code} in {cell.name} has {load:.1f} hours of work."
