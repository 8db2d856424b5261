"""The independent check of a layout, and its measures."""

from collections import Counter
from dataclasses import dataclass

from cells.formation.elements import Elements
from cells.formation.layout import Layout
from cells.formation.settings import CellSettings
from plant.data import PlantData
from plant.text import tidy


@dataclass(frozen=True)
class Measures:
    """Ratios run from 0 to 1. With no flow at all, none leaves its cell and `wgci` is 1."""

    efficacy: float
    wgci: float
    exceptional_elements: int
    voids: int
    moves: float
    elements: int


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


def faults_in(plant: PlantData, layout: Layout, settings: CellSettings) -> list[str]:
    """Every way in which a layout fails to cover the plant or to keep to the limits."""
    faults = []
    routed = {row.part for row in plant.routings}
    wanted_parts = [p.code for p in plant.parts if p.code in routed or not settings.skip_unrouted]
    if Counter(part for cell in layout.cells for part in cell.parts) != Counter(wanted_parts):
        faults.append("Not every part is in exactly one cell.")
    wanted = {row.machine for row in plant.routings} - {m.code for m in plant.machines if m.shared}
    if Counter(machine for cell in layout.cells for machine in cell.machines) != Counter(wanted):
        faults.append("Not every machine is in exactly one cell.")
    count = len(layout.cells)
    if count != (settings.cells or count) or count > (settings.max_cells or count):
        faults.append(f"There are {count} cells.")
    for cell in layout.cells:
        size = len(cell.machines)
        if not settings.min_machines <= size <= (settings.max_machines or size):
            faults.append(f"{cell.name} has {size} machines.")
        if len(cell.parts) < settings.min_parts:
            faults.append(f"{cell.name} has {len(cell.parts)} parts.")
    return faults
