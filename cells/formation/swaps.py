"""A plant's routings as they are once a layout's swaps have been made."""

from collections.abc import Sequence
from dataclasses import replace

from cells.formation.layout import Swap
from plant.data import PlantData


def with_swaps(plant: PlantData, swaps: Sequence[Swap]) -> PlantData:
    """A swap that no longer fits the plant, or that has been made already, is passed over.

    So is one to a machine that the step already has as an alternative: a route chooses that.
    """
    if not swaps:
        return plant
    machines = {machine.code for machine in plant.machines}
    present = {(row.part, row.plan, row.step, row.machine) for row in plant.routings}
    targets = {
        (swap.part, swap.plan, swap.step, swap.from_machine): swap.to_machine
        for swap in swaps
        if swap.to_machine in machines
        and (swap.part, swap.plan, swap.step, swap.to_machine) not in present
    }
    rows = []
    for row in plant.routings:
        target = targets.get((row.part, row.plan, row.step, row.machine))
        rows.append(replace(row, machine=target) if target else row)
    return replace(plant, routings=tuple(rows))
