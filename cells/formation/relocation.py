"""Which machines must move to turn today's cells into a layout's."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cells.formation.layout import Layout
from plant.data import Machine
from plant.text import code_key


@dataclass(frozen=True)
class Arrival:
    """Copies of a machine that must be brought to a cell. `origin` is blank if it is in none today."""

    machine: str
    copies: int
    origin: str


@dataclass(frozen=True)
class Site:
    """Where a proposed cell is set up: in the `place` of one of today's or, if blank, in a new one."""

    cell: str
    place: str
    arrivals: list[Arrival]


def sites_for(
    layout: Layout, machines: Iterable[Machine], pinned: Collection[str] = ()
) -> list[Site]:
    """A site for each cell, such that the fewest copies move and, before that, the fewest pinned ones.

    There are none if no machine of the layout has a cell today.
    """
    by_code = {machine.code: machine for machine in machines}
    standing = [
        (position, by_code[code], cell.copies.get(code, by_code[code].copies))
        for position, cell in enumerate(layout.cells)
        for code in cell.machines
    ]
    # Of several spellings of one cell, the first names it.
    names: dict[str, str] = {}
    for _, machine, _ in standing:
        if machine.cell:
            names.setdefault(code_key(machine.cell), machine.cell)
    if not names:
        return []

    keys = list(names)
    pinned_keys = {code_key(code) for code in pinned}
    all_copies = sum(copies for _, _, copies in standing)
    staying = np.zeros((len(layout.cells), len(keys)))
    for position, machine, copies in standing:
        if machine.cell:
            priority = all_copies if code_key(machine.code) in pinned_keys else 0
            staying[position, keys.index(code_key(machine.cell))] += copies + priority
    place_of = {
        position: names[keys[column]]
        for position, column in zip(*linear_sum_assignment(staying, maximize=True), strict=True)
        if staying[position, column]
    }

    sites = [Site(cell.name, place_of.get(n, ""), []) for n, cell in enumerate(layout.cells)]
    for position, machine, copies in standing:
        origin = names.get(code_key(machine.cell), "")
        if not origin or origin != sites[position].place:
            sites[position].arrivals.append(Arrival(machine.code, copies, origin))
    return sites
