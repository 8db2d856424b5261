"""The limits and rules of a layout, checked against each other before any search."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import ceil

import networkx as nx
import numpy as np

from cells.formation.settings import CellSettings
from cells.formation.share_limits import (
    counts_for_any_work,
    counts_for_this_work,
    refuse_too_busy,
    share_window,
)
from plant.data import PlantData
from plant.errors import InputError
from plant.text import code_key, counted, listed


@dataclass(frozen=True)
class Limits:
    min_cells: int
    max_cells: int
    min_machines: int
    max_machines: int
    min_parts: int
    min_share: float = 0.0
    max_share: float = 1.0

    @property
    def on_shares(self) -> bool:
        return self.min_share > 0 or self.max_share < 1


@dataclass(frozen=True)
class Rules:
    """`groups` are the sets of machines that move as one; the other fields give their positions."""

    groups: list[list[str]]
    apart: list[tuple[int, int]]
    pinned: dict[str, int]
    named: set[str]


def ruled_machines(plant: PlantData, settings: CellSettings) -> dict[str, str]:
    """The plant's code for each machine as a rule spells it."""
    machines = {code_key(machine.code): machine for machine in plant.machines}
    spelled = [name for group in (*settings.together, *settings.apart) for name in group]
    codes = {}
    for name in spelled + [machine for machine, _ in settings.pin]:
        machine = machines.get(code_key(name))
        if machine is None:
            raise InputError(f"A rule names the machine '{name}', which the plant does not have.")
        if machine.in_no_cell:
            kind = "outside" if machine.outside else "shared"
            raise InputError(
                f"A rule names {machine.code}, which is {kind} and belongs to no cell."
            )
        codes[name] = machine.code
    return codes


def rules_of(plant: PlantData, settings: CellSettings, machines: Sequence[str]) -> Rules:
    code = ruled_machines(plant, settings)
    if code and not settings.optimises:
        raise InputError(f"The {settings.method} method knows no rules for machines. Use search.")
    # For each pinned cell: its name as first spelled, and its machines.
    pins: dict[str, tuple[str, list[str]]] = {}
    for machine, cell in settings.pin:
        _, pinned_machines = pins.setdefault(code_key(cell), (cell.strip(), []))
        pinned_machines.append(code[machine])
    bonds = nx.empty_graph(machines)
    for group in [[code[name] for name in group] for group in settings.together]:
        nx.add_path(bonds, group)
    for _, group in pins.values():
        nx.add_path(bonds, group)
    position = {machine: number for number, machine in enumerate(machines)}
    groups = [sorted(group, key=position.__getitem__) for group in nx.connected_components(bonds)]
    group_of = {machine: number for number, group in enumerate(groups) for machine in group}

    def clash(first: str, second: str, rule: str) -> InputError:
        chain = " – ".join(nx.shortest_path(bonds, first, second))
        together = f"but other rules put them together ({chain})" if first != second else "at once"
        return InputError(f"These rules cannot all hold: {rule}, {together}.")

    apart = []
    for names in settings.apart:
        for first, second in combinations([code[name] for name in names], 2):
            if group_of[first] == group_of[second]:
                raise clash(first, second, f"{first} and {second} are to be kept apart")
            apart.append((group_of[first], group_of[second]))
    for (one, (first, *_)), (other, (second, *_)) in combinations(pins.values(), 2):
        if group_of[first] == group_of[second]:
            raise clash(first, second, f"{first} is pinned to {one} and {second} to {other}")
    largest = max(groups, key=len)
    if len(largest) > (settings.largest_cell or len(largest)):
        raise InputError(
            f"These limits cannot all hold: {listed(largest, 12)} are to be together, "
            f"but a cell has at most {counted(settings.largest_cell or 0, 'machine')}."
        )
    pinned = {name: group_of[group[0]] for name, group in pins.values()}
    return Rules(groups=groups, apart=apart, pinned=pinned, named=set(code.values()))


def limits_of(
    settings: CellSettings, rules: Rules, part_count: int, group_shares: np.ndarray | None = None
) -> Limits:
    """The limits with none left blank. Raises `InputError`, naming the two that clash.

    `group_shares` are the shares of the work of the rules' groups, if those are fixed.
    """
    window = share_window(settings)
    machine_count = sum(map(len, rules.groups))
    smallest = settings.min_machines or 1
    largest = settings.largest_cell or machine_count
    machines = counted(machine_count, "machine")
    parts = counted(part_count, "part")
    if settings.max_machines and smallest > largest:
        raise InputError(f"A cell cannot have at least {smallest} machines and at most {largest}.")
    # Each is a number of cells, and the reason for it as the start of a sentence.
    at_least = [(ceil(machine_count / largest), f"{machines}, at most {largest} to a cell, need")]
    at_most = [(machine_count // smallest, f"{machines}, at least {smallest} to a cell, fill")]
    if len(rules.groups) < machine_count:
        at_most.append((len(rules.groups), "the machines that are kept together leave"))
    strangers = nx.Graph([*rules.apart, *combinations(rules.pinned.values(), 2)])
    if clique := max(nx.find_cliques(strangers), key=len, default=None):
        names = listed((rules.groups[group][0] for group in sorted(clique)), 12)
        at_least.append((len(clique), f"{names}, each in a cell of its own, need"))
    if settings.fewest_parts:
        reason = f"{parts}, at least {settings.fewest_parts} to a cell, fill"
        at_most.append((part_count // settings.fewest_parts, reason))
    for_shares = [counts_for_any_work(*window)]
    if group_shares is not None:
        refuse_too_busy(rules.groups, group_shares, most=window[1])
        for_shares.append(counts_for_this_work(rules.groups, group_shares, *window))
    for needed, allowed in for_shares:
        at_least += needed
        at_most += allowed
    if settings.cells:
        at_least.append((settings.cells, "the setting asks for"))
        at_most.append((settings.cells, "the setting allows"))
    if settings.max_cells:
        at_most.append((settings.max_cells, "the limit on cells is"))
    fewest, needs = max(at_least)
    most, allows = min(at_most)
    if most == 0:
        raise InputError(f"These limits cannot hold: {allows} no cell.")
    if fewest > most:
        raise InputError(
            f"These limits cannot all hold: {needs} {counted(fewest, 'cell')}, but {allows} {most}."
        )
    return Limits(
        min_cells=fewest,
        max_cells=most,
        min_machines=smallest,
        max_machines=min(largest, machine_count),
        min_parts=settings.fewest_parts,
        min_share=window[0],
        max_share=window[1],
    )
