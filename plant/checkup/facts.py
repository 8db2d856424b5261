"""The little of a plant that the checks read, in columns, so that a large one is quick to load."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plant.data import Machine, PlantData
from plant.text import tidy


@dataclass(frozen=True)
class Steps:
    """The routing rows, each part's in their order. `part` and `machine` are positions.

    A blank time is NaN.
    """

    part: np.ndarray
    machine: np.ndarray
    plan: Sequence[str]
    step: np.ndarray
    run_minutes: np.ndarray
    setup_minutes: np.ndarray
    wait_minutes: np.ndarray
    load_size: np.ndarray

    @property
    def is_load(self) -> np.ndarray:
        """A load's time says nothing of a piece's, so the two are never compared."""
        return self.load_size > 0


@dataclass(frozen=True)
class Facts:
    """`ordered` is the total quantity of each part that has orders, by its code."""

    parts: Sequence[str]
    demands: Sequence[float]
    machines: Sequence[Machine]
    operators: Sequence[str]
    steps: Steps
    ordered: Mapping[str, float]

    @cached_property
    def rows_by_machine(self) -> list[np.ndarray]:
        counts = np.bincount(self.steps.machine, minlength=len(self.machines))
        by_machine = np.argsort(self.steps.machine, kind="stable")
        return np.split(by_machine, np.cumsum(counts))[:-1]

    @cached_property
    def usual_rows(self) -> np.ndarray:
        """Those of each part's first plan, on each step's first machine."""
        steps = self.steps
        plans = np.array(steps.plan, dtype=object)
        _, first_row, part_number = np.unique(steps.part, return_index=True, return_inverse=True)
        rows = np.flatnonzero(plans == plans[first_row[part_number]])
        numbers, step_number = np.unique(steps.step[rows], return_inverse=True)
        _, first = np.unique(part_number[rows] * len(numbers) + step_number, return_index=True)
        return rows[first]

    def step_name(self, row: int) -> str:
        steps = self.steps
        plan = f", plan {steps.plan[row]}" if steps.plan[row] else ""
        machine = self.machines[steps.machine[row]].code
        return f"{self.parts[steps.part[row]]}{plan}, step {tidy(steps.step[row])} on {machine}"


def facts_of(plant: PlantData) -> Facts:
    part_number = {part.code: number for number, part in enumerate(plant.parts)}
    machine_number = {machine.code: number for number, machine in enumerate(plant.machines)}
    rows = plant.routings
    ordered: dict[str, float] = defaultdict(float)
    for order in plant.orders:
        ordered[order.part] += order.quantity
    return Facts(
        parts=list(part_number),
        demands=[part.demand for part in plant.parts],
        machines=plant.machines,
        operators=[operator.code for operator in plant.operators],
        steps=Steps(
            part=np.array([part_number[row.part] for row in rows], int),
            machine=np.array([machine_number[row.machine] for row in rows], int),
            plan=[row.plan for row in rows],
            step=np.array([row.step for row in rows], float),
            run_minutes=np.array([row.run_minutes for row in rows], float),
            setup_minutes=np.array([row.setup_minutes for row in rows], float),
            wait_minutes=np.array([row.wait_minutes for row in rows], float),
            load_size=np.array([row.load_size for row in rows], float),
        ),
        ordered=dict(ordered),
    )
