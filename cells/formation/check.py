"""The independent check of a layout and of its bound, and the layout's measures.

Each rule is one function that yields a sentence for every fault. A new rule joins `faults_in`,
or `limit_faults` if the layout alone can tell.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cells.formation.elements import Elements, steps_taken
from cells.formation.layout import Layout
from cells.formation.settings import MAXIMISED, CellSettings
from cells.formation.swaps import with_swaps
from plant.data import PlantData, RoutingStep
from plant.text import code_key, counted, listed, tidy

MEASURE_OF_OBJECTIVE = {
    "efficacy": "efficacy",
    "flow": "wgci",
    "exceptions": "exceptional_elements",
    "moves": "moves",
}
# Sums of the same numbers, taken in another order, differ by less than these.
RELATIVE_ROUNDING = 1e-9
ROUNDING_OF_HOURS = 1e-5
ROUNDING_OF_MEASURES = 1e-6
ROUNDING_OF_SHARES = 1e-6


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
        return getattr(self, MEASURE_OF_OBJECTIVE.get(objective, objective))

    def merit(self, objective: str) -> float:
        """Higher is better, whatever the objective."""
        value = self.of(objective)
        return value if objective in MAXIMISED else -value


def measure(layout: Layout, elements: Elements) -> Measures:
    visits = len(elements.part)
    inside = int(elements.inside.sum())
    voids = sum(len(cell.machines) * len(cell.parts) for cell in layout.cells) - inside
    flow = float(elements.flow.sum())
    flow_inside = float(elements.flow[elements.inside].sum())
    moves = sum(
        pieces
        for (_, from_cell, _, to_cell), pieces in elements.trips.items()
        if from_cell != to_cell
    )
    return Measures(
        efficacy=inside / (visits + voids) if visits else 0.0,
        wgci=flow_inside / flow if flow else 1.0,
        exceptional_elements=visits - inside,
        voids=voids,
        moves=tidy(round(moves, 6)),
        elements=visits,
    )


def shares_of(layout: Layout, elements: Elements) -> list[float]:
    """Each cell's part of the work on all machines that stand in cells, from 0 to 1."""
    work = np.bincount(elements.machine_cell, elements.work, len(layout.cells))
    return (work / (work.sum() or 1)).tolist()


def gap_to_bound(objective: str, value: float, bound: float) -> float:
    """How much better than `value` the bound lets a layout be. Below 0, the bound is false."""
    return bound - value if objective in MAXIMISED else value - bound


def rounding_of(objective: str, elements: Elements) -> float:
    """How far apart a solver's sum for the objective and the checker's may be by rounding alone."""
    if objective == "moves":
        return ROUNDING_OF_MEASURES + RELATIVE_ROUNDING * sum(elements.trips.values())
    return ROUNDING_OF_MEASURES


def bound_faults(objective: str, value: float, bound: float, rounding: float) -> Iterator[str]:
    """A bound says that no layout does better, so this layout must not."""
    if np.isnan(bound) or gap_to_bound(objective, value, bound) < -rounding:
        yield f"The bound on {objective} is {bound:.10g}, but the layout reaches {value:.10g}."


def faults_in(
    plant: PlantData, layout: Layout, elements: Elements, settings: CellSettings
) -> list[str]:
    """Every way in which a layout fails to cover the plant or to keep its limits, rules and hours."""
    swapped = with_swaps(plant, layout.swaps)
    return [
        *_part_faults(plant, layout, settings),
        *_machine_faults(swapped, layout),
        *limit_faults(layout, settings, elements),
        *_freedom_faults(swapped, layout, settings),
        *_swap_faults(plant, layout, settings),
        *_rerouted_hours_faults(plant, swapped, layout, settings.max_load),
        *_spread_hours_faults(plant, layout, elements),
    ]


def limit_faults(
    layout: Layout, settings: CellSettings, elements: Elements | None = None
) -> Iterator[str]:
    """The faults that show without the plant: in the cells' number and sizes, and in the rules.

    Given the layout's elements, it checks the shares too.
    """
    yield from _count_faults(layout, settings)
    yield from _size_faults(layout, settings)
    yield from _rule_faults(layout, settings)
    if elements is not None:
        yield from _share_faults(layout, elements, settings)


def _part_faults(plant: PlantData, layout: Layout, settings: CellSettings) -> Iterator[str]:
    wanted = [part.code for part in plant.parts]
    if settings.skip_unrouted:
        routed = {row.part for row in plant.routings}
        wanted = [part for part in wanted if part in routed]
    placed = [part for cell in layout.cells for part in cell.parts]
    if Counter(placed) != Counter(wanted):
        yield "Not every part is in exactly one cell."


def _machine_faults(plant: PlantData, layout: Layout) -> Iterator[str]:
    """All copies of a machine in use stand in cells, and none of a shared one."""
    machines = {machine.code: machine for machine in plant.machines}
    standing: Counter[str] = Counter()
    for cell in layout.cells:
        for code in cell.machines:
            if code not in machines:
                yield f"{cell.name} has {code}, which is no machine of the plant."
                continue
            copies = cell.copies.get(code, machines[code].copies)
            if copies < 1:
                yield f"{cell.name} has {copies} of {code}."
            standing[code] += copies
    routed = {row.machine for row in plant.routings}
    for code, machine in machines.items():
        wanted = 0 if machine.in_no_cell else machine.copies
        if (code in standing or code in routed) and standing[code] != wanted:
            yield f"{standing[code]} of {code} stand in cells."


def _count_faults(layout: Layout, settings: CellSettings) -> Iterator[str]:
    count = len(layout.cells)
    not_as_asked = settings.cells and count != settings.cells
    too_many = settings.max_cells and count > settings.max_cells
    if not_as_asked or too_many:
        yield f"There are {counted(count, 'cell')}."


def _size_faults(layout: Layout, settings: CellSettings) -> Iterator[str]:
    for cell in layout.cells:
        size = len(cell.machines)
        too_small = size < (settings.min_machines or 1)
        too_large = settings.largest_cell and size > settings.largest_cell
        if too_small or too_large:
            yield f"{cell.name} has {counted(size, 'machine')}."
        if len(cell.parts) < settings.fewest_parts:
            yield f"{cell.name} has {counted(len(cell.parts), 'part')}."


def _share_faults(layout: Layout, elements: Elements, settings: CellSettings) -> Iterator[str]:
    least = settings.min_share or 0.0
    most = 1.0 if settings.max_share is None else settings.max_share
    for cell, share in zip(layout.cells, shares_of(layout, elements), strict=True):
        if not least - ROUNDING_OF_SHARES <= share <= most + ROUNDING_OF_SHARES:
            yield f"{cell.name} has {share:.1%} of the work."


def _rule_faults(layout: Layout, settings: CellSettings) -> Iterator[str]:
    positions: dict[str, set[int]] = defaultdict(set)
    for position, cell in enumerate(layout.cells):
        for machine in cell.machines:
            positions[code_key(machine)].add(position)

    def cells_of(machine: str) -> set[int]:
        return positions[code_key(machine)]

    for group in settings.together:
        homes = [cells_of(machine) for machine in group]
        if not all(homes) or len(set().union(*homes)) != 1:
            yield f"{listed(group)} are not together."
    for group in settings.apart:
        for first, second in combinations(group, 2):
            if cells_of(first) & cells_of(second):
                yield f"{first} and {second} share a cell."
    for machine, name in settings.pin:
        names = {code_key(layout.cells[position].name) for position in cells_of(machine)}
        if names != {code_key(name)}:
            yield f"{machine} is not in {name}."


def _freedom_faults(plant: PlantData, layout: Layout, settings: CellSettings) -> Iterator[str]:
    """The settings can forbid other routes, and the spreading of copies."""
    if settings.usual_routes:
        for part in layout.routes:
            if steps_taken(plant, layout, part) != plant.usual_routes[part]:
                yield f"{part} does not go its usual way."
    if settings.copies_together:
        places = Counter(machine for cell in layout.cells for machine in cell.machines)
        for machine, count in places.items():
            if count > 1:
                yield f"The copies of {machine} are in {count} cells."


def _swap_faults(plant: PlantData, layout: Layout, settings: CellSettings) -> Iterator[str]:
    """Each swap moves a row of the routings, once, to a machine of its type that is new to the step."""
    if not layout.swaps:
        return
    if not settings.swap_within_type:
        yield "Steps are swapped to other machines, which the settings do not allow."
    type_of = {machine.code: code_key(machine.machine_type) for machine in plant.machines}
    unmoved = {(row.part, row.plan, row.step, row.machine) for row in plant.routings}
    taken = set(unmoved)
    for swap in layout.swaps:
        step = f"Step {swap.step:g} of {swap.part}"
        source = (swap.part, swap.plan, swap.step, swap.from_machine)
        target = (swap.part, swap.plan, swap.step, swap.to_machine)
        machine_type = type_of.get(swap.from_machine)
        if source not in unmoved:
            yield f"{step} is not on {swap.from_machine}."
        elif not machine_type or type_of.get(swap.to_machine) != machine_type:
            yield f"{step} goes to {swap.to_machine}, which is not of {swap.from_machine}'s type."
        elif target in taken:
            yield f"{step} has {swap.to_machine} already."
        unmoved.discard(source)
        taken.add(target)


def _hours_by_machine(plant: PlantData, steps: Iterable[RoutingStep]) -> dict[str, float]:
    parts = {part.code: part for part in plant.parts}
    hours: dict[str, float] = defaultdict(float)
    for step in steps:
        hours[step.machine] += step.hours(parts[step.part])
    return hours


def _exceeds(load: float, limit: float) -> bool:
    return load > limit * (1 + RELATIVE_ROUNDING) + ROUNDING_OF_HOURS


def _rerouted_hours_faults(
    plant: PlantData, swapped: PlantData, layout: Layout, max_load: float
) -> Iterator[str]:
    """An overload that the usual routes cause anyway is the plant's, not the layout's."""
    if not layout.routes and not layout.swaps:
        return
    usual_steps = (step for route in plant.usual_routes.values() for step in route)
    taken_steps = (step for part in plant.parts for step in steps_taken(swapped, layout, part.code))
    usual_load = _hours_by_machine(plant, usual_steps)
    load = _hours_by_machine(plant, taken_steps)
    for machine in plant.machines:
        if machine.capacity is None:
            continue
        limit = max(machine.copies * machine.capacity * max_load, usual_load[machine.code])
        if _exceeds(load[machine.code], limit):
            yield f"{machine.code} has {load[machine.code]:.1f} hours of work."


def _spread_hours_faults(plant: PlantData, layout: Layout, elements: Elements) -> Iterator[str]:
    """Where a machine's copies are in several cells, each cell's copies have only their own hours."""
    hours_of = {machine.code: machine.hours for machine in plant.machines}
    for position, cell in enumerate(layout.cells):
        for code in cell.machines:
            hours = hours_of.get(code)
            if hours is None or code not in cell.copies:
                continue
            on_machine = elements.machine == elements.machines.index(code)
            load = elements.hours[on_machine & (elements.machine_cell == position)].sum()
            if _exceeds(load, cell.copies[code] * hours):
                yield f"{code} in {cell.name} has {load:.1f} hours of work."
