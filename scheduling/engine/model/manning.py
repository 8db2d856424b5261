"""What the bounds know of people: who may run each resource, and how much of them it takes."""

import numpy as np

from plant.calendars import Calendars
from scheduling.engine.kernels import shop as k
from scheduling.engine.model.cells import cell_of
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import NO_COPY
from scheduling.engine.staff import staff_of


class Manning:
    """`qualified` and `attendance` are by resource. One that needs no operator has nobody, and 0."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.staff = staff_of(problem.plant, problem.situation)
        machines = {machine.code: machine for machine in problem.plant.machines}
        self.qualified: list[frozenset[int]] = []
        self.attendance = np.zeros(len(problem.resources))
        for resource, (code, copy) in enumerate(problem.resources):
            if copy == NO_COPY or machines[code].outside:
                self.qualified.append(frozenset())
                continue
            self.qualified.append(self._who_may_run(code, copy))
            attendance = machines[code].attendance
            self.attendance[resource] = 1 if attendance is None else attendance

    def _who_may_run(self, machine: str, copy: int) -> frozenset[int]:
        cell = cell_of(self.problem.situation, machine, copy)
        return frozenset(
            number
            for number, person in enumerate(self.staff)
            if machine in person.machines and (cell is None or person.cell in (None, cell))
        )

    def work(self) -> np.ndarray:
        """By option, the least ticks of a whole person."""
        options = self.problem.shop.options
        resources = options[:, k.RESOURCE]
        is_manned = np.array([bool(people) for people in self.qualified])[resources]
        return is_manned * (
            options[:, k.SHORT_SETUP] + options[:, k.RUN] * self.attendance[resources]
        )

    def nobody_leaves(self) -> bool:
        problem = self.problem
        calendars = Calendars(problem.plant, problem.clock)
        return all(
            calendars.at_work(person.operator, problem.horizon_days) is None
            for person in self.staff
        )
