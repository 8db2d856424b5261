"""Stage 1 of Keddari and others: Adams, Balas and Zawack's shifting bottleneck.

It takes each order's first plan and each step's first machine, as the paper does.
"""

import numpy as np

from plant.solving.budget import Budget
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.carlier import carlier, longest_paths, schrage
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.problem import Problem

NODES = 200
CYCLES = 3


class _Shifting:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        shop = problem.shop
        self.budget = budget
        self.operations = problem.operations_of(shop.job_plans[:-1])
        self.choice = np.full(problem.count, -1)
        loads = np.zeros(len(problem.resources))
        durations = shop.options[:, k.RUN] + shop.options[:, k.SETUP]
        for op in self.operations:
            machine = problem.steps[op][1].options[0].machine
            options = range(*shop.operations[op, k.FIRST_OPTION : k.LAST_OPTION + 1])
            copies = [
                o for o in options if problem.resources[shop.options[o, k.RESOURCE]][0] == machine
            ]
            option = self.choice[op] = min(copies, key=lambda o: loads[shop.options[o, k.RESOURCE]])
            loads[shop.options[option, k.RESOURCE]] += durations[option]
        options = self.choice[self.operations]
        jobs = shop.operations[self.operations, k.JOB]
        self.times = np.maximum(durations[options], 1)
        self.release = shop.jobs[jobs, k.RELEASE]
        count = len(jobs)
        resource = shop.options[options, k.RESOURCE]
        self.after = np.full((2, count), -1)
        self.after[0, :-1] = np.where(jobs[1:] == jobs[:-1], np.arange(1, count), -1)
        self.members = {int(r): np.flatnonzero(resource == r) for r in np.unique(resource)}
        self.heads, self.tails = np.zeros((2, count), np.int64)
        self.sequenced: list[int] = []

    def _paths(self) -> bool:
        return longest_paths(self.after, self.release, self.times, self.heads, self.tails)

    def _makespan(self) -> int:
        self._paths()
        return int((self.heads + self.times).max())

    def _alone(self, machine: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        own = self.members[machine]
        return self.heads[own], self.times[own], self.tails[own]

    def _sequence(self, machine: int) -> None:
        """Carlier's order may clash with paths between the machine's operations. Schrage's never does."""
        own = self.members[machine]
        self.after[1, own] = -1
        self._paths()
        alone = self._alone(machine)
        for order in (carlier(*alone, NODES)[1], schrage(*alone, False)[1]):
            self.after[1, own[order]] = np.append(own[order][1:], -1)
            if self._paths():
                return

    def _reoptimise(self, cycles: int) -> None:
        for _ in range(cycles):
            before = current = self._makespan()
            for machine in self.sequenced if len(self.sequenced) > 1 else ():
                if not self.budget.left:
                    return
                old = self.after[1].copy()
                self._sequence(machine)
                if (new := int((self.heads + self.times).max())) > current:
                    self.after[1] = old
                current = min(new, current)
            if current == before:
                return

    def _sequence_all(self) -> None:
        while (
            waiting := [m for m in self.members if m not in self.sequenced]
        ) and self.budget.left:
            self._paths()
            bottleneck = max(waiting, key=lambda machine: carlier(*self._alone(machine), NODES)[0])
            self._sequence(bottleneck)
            self.sequenced.append(bottleneck)
            self._reoptimise(CYCLES if len(waiting) > 1 else 100)
            self.budget.report(
                f"Shifting bottleneck: {len(self.sequenced)} of {len(self.members)} machines"
            )

    def run(self) -> np.ndarray:
        """The operations in order. Out of time, machines not yet sequenced go by earliest start."""
        self._sequence_all()
        # Their last phase: take out the machines with the most slack, and bring them in again.
        while self.budget.left:
            best = self._makespan()
            arcs = self.after[1].copy()
            sequenced = self.sequenced.copy()
            lengths = self.heads + self.times + self.tails
            by_slack = sorted(
                self.members, key=lambda machine: lengths[self.members[machine]].max()
            )
            for machine in by_slack[: round(len(by_slack) ** 0.5)]:
                self.after[1, self.members[machine]] = -1
                self.sequenced.remove(machine)
            self._reoptimise(CYCLES)
            self._sequence_all()
            if len(self.sequenced) < len(sequenced) or self._makespan() >= best:
                self.after[1] = arcs
                self.sequenced = sequenced
                break
        self._paths()
        return self.operations[np.argsort(self.heads, kind="stable")]


def shifting_bottleneck(problem: Problem, budget: Budget) -> Sequence:
    shifting = _Shifting(problem, budget)
    return problem.sequence(shifting.run(), shifting.choice)
