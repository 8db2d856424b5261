"""Stage 1 of Keddari and others: Adams, Balas and Zawack's shifting bottleneck.

It takes each order's first plan and each step's first machine, as the paper does.
"""

import math

import numpy as np

from plant.solving.budget import Budget
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.carlier import carlier, longest_paths, schrage
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.arrays import options_of
from scheduling.engine.model.problem import Problem

# Carlier's branching stops here, so that one hard machine cannot take all the time.
MOST_NODES = 200
# Reoptimising is brief while machines are waiting. After the last, it goes on while it gains.
CYCLES = 3
FINAL_CYCLES = 100
# The rows of `after`, which holds each operation's successors.
IN_JOB = 0
ON_MACHINE = 1
NO_SUCCESSOR = -1


def _first_machines(problem: Problem, operations: np.ndarray, durations: np.ndarray) -> np.ndarray:
    """By operation, the option for the least loaded copy of its first machine."""
    resource_of = problem.shop.options[:, k.RESOURCE]
    choice = np.full(problem.count, -1)
    loads = np.zeros(len(problem.resources))
    for op in operations:
        _, step = problem.steps[op]
        copies = []
        for option in options_of(problem.shop, op):
            machine, _ = problem.resources[resource_of[option]]
            if machine == step.options[0].machine:
                copies.append(option)
        least_loaded = min(copies, key=lambda option: loads[resource_of[option]])
        choice[op] = least_loaded
        loads[resource_of[least_loaded]] += durations[least_loaded]
    return choice


class _Shifting:
    """The disjunctive graph, whose machines are sequenced one at a time."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        shop = problem.shop
        self.budget = budget
        self.operations = problem.operations_of(shop.job_plans[:-1])
        durations = shop.options[:, k.RUN] + shop.options[:, k.SETUP]
        self.choice = _first_machines(problem, self.operations, durations)
        options = self.choice[self.operations]
        jobs = shop.operations[self.operations, k.JOB]
        self.times = np.maximum(durations[options], 1)
        self.release = shop.jobs[jobs, k.RELEASE]
        count = len(jobs)
        self.after = np.full((2, count), NO_SUCCESSOR)
        self.after[IN_JOB, :-1] = np.where(jobs[1:] == jobs[:-1], np.arange(1, count), NO_SUCCESSOR)
        machines = shop.options[options, k.RESOURCE]
        # Steps with no work have resources of their own, with nothing to sequence.
        used = np.unique(machines[machines < len(problem.machine_copies)])
        self.operations_on = {int(machine): np.flatnonzero(machines == machine) for machine in used}
        self.heads = np.zeros(count, np.int64)
        self.tails = np.zeros(count, np.int64)
        self.sequenced: list[int] = []

    def _update_paths(self) -> bool:
        """Work out the heads and tails. False if the graph has a cycle."""
        return longest_paths(self.after, self.release, self.times, self.heads, self.tails)

    def _latest_end(self) -> int:
        return int((self.heads + self.times).max())

    def _makespan(self) -> int:
        self._update_paths()
        return self._latest_end()

    def _one_machine_problem(self, machine: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        own = self.operations_on[machine]
        return self.heads[own], self.times[own], self.tails[own]

    def _one_machine_makespan(self, machine: int) -> int:
        heads, times, tails = self._one_machine_problem(machine)
        makespan, _ = carlier(heads, times, tails, MOST_NODES)
        return makespan

    def _sequence(self, machine: int) -> None:
        """Carlier's order may clash with paths between the machine's operations. Schrage's never does."""
        own = self.operations_on[machine]
        self.after[ON_MACHINE, own] = NO_SUCCESSOR
        self._update_paths()
        heads, times, tails = self._one_machine_problem(machine)
        _, carlier_order = carlier(heads, times, tails, MOST_NODES)
        _, schrage_order, _ = schrage(heads, times, tails, preempt=False)
        for order in (carlier_order, schrage_order):
            in_order = own[order]
            self.after[ON_MACHINE, in_order] = np.append(in_order[1:], NO_SUCCESSOR)
            if self._update_paths():
                return

    def _reoptimise(self, cycles: int) -> None:
        """Sequence each machine again in the light of the others, and keep what is no worse."""
        for _ in range(cycles):
            before = self._makespan()
            if len(self.sequenced) <= 1:
                return
            current = before
            for machine in self.sequenced:
                if not self.budget.left:
                    return
                arcs = self.after[ON_MACHINE].copy()
                self._sequence(machine)
                makespan = self._latest_end()
                if makespan > current:
                    self.after[ON_MACHINE] = arcs
                else:
                    current = makespan
            if current == before:
                return

    def _sequence_all(self) -> None:
        waiting = [machine for machine in self.operations_on if machine not in self.sequenced]
        while waiting and self.budget.left:
            self._update_paths()
            bottleneck = max(waiting, key=self._one_machine_makespan)
            self._sequence(bottleneck)
            waiting.remove(bottleneck)
            self.sequenced.append(bottleneck)
            self._reoptimise(CYCLES if waiting else FINAL_CYCLES)
            self.budget.report(
                f"Shifting bottleneck: {len(self.sequenced)} of {len(self.operations_on)} machines"
            )

    def run(self) -> np.ndarray:
        """The operations in order. Out of time, machines not yet sequenced go by earliest start."""
        self._sequence_all()
        # Their last phase: take out the machines with the most slack, and bring them in again.
        while self.budget.left:
            best = self._makespan()
            arcs = self.after[ON_MACHINE].copy()
            sequenced = self.sequenced.copy()
            lengths = self.heads + self.times + self.tails
            by_slack = sorted(
                self.operations_on, key=lambda machine: lengths[self.operations_on[machine]].max()
            )
            taken_out = round(math.sqrt(len(by_slack)))
            for machine in by_slack[:taken_out]:
                self.after[ON_MACHINE, self.operations_on[machine]] = NO_SUCCESSOR
                self.sequenced.remove(machine)
            self._reoptimise(CYCLES)
            self._sequence_all()
            if len(self.sequenced) < len(sequenced) or self._makespan() >= best:
                self.after[ON_MACHINE] = arcs
                self.sequenced = sequenced
                break
        self._update_paths()
        return self.operations[np.argsort(self.heads, kind="stable")]


def shifting_bottleneck(problem: Problem, budget: Budget) -> Sequence:
    shifting = _Shifting(problem, budget)
    return problem.sequence(shifting.run(), shifting.choice)
