"""What the bounds know of people: who may run each resource, how much of them it takes, and when."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NEVER
from scheduling.engine.model.people import People
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import NO_COPY

# Shares are taken to this many parts of a person, rounded down so that the bounds hold.
WHOLE_PERSON = 1000
# Floating-point error must not push a whole number over to its neighbour when it is rounded.
TOLERANCE = 1e-9


class Manning:
    """`qualified` and `shares` are by resource. One that needs no operator has nobody, and 0."""

    def __init__(self, problem: Problem, people: People) -> None:
        self.problem = problem
        self.qualified: list[frozenset[int]] = []
        self.shares = np.zeros(len(problem.resources), np.int64)
        for resource, (machine, copy) in enumerate(problem.resources):
            if copy == NO_COPY or people.is_outside(machine):
                self.qualified.append(frozenset())
            else:
                self.qualified.append(frozenset(people.team(machine, copy)))
                self.shares[resource] = int(people.attendance(machine) * WHOLE_PERSON + TOLERANCE)
        self.everyone: frozenset[int] = frozenset().union(*self.qualified)
        # People with the same hours share a rota: rows of start and end, in ticks.
        self._rotas: dict[bytes, np.ndarray] = {}
        self._rota_of: dict[int, bytes] = {}
        for person in self.everyone:
            spans = people.at_work(person, problem.horizon_days)
            self._rota_of[person] = spans.tobytes()
            self._rotas[spans.tobytes()] = np.minimum(spans * problem.scale, NEVER).round()

    @property
    def nobody_leaves(self) -> bool:
        return all(len(rota) == 1 and rota[0, 0] == 0 for rota in self._rotas.values())

    def work(self) -> np.ndarray:
        """By option, the least ticks of a whole person."""
        options = self.problem.shop.options
        resources = options[:, k.RESOURCE]
        is_manned = np.array([bool(people) for people in self.qualified])[resources]
        attendance = self.shares[resources] / WHOLE_PERSON
        return is_manned * (options[:, k.SHORT_SETUP] + options[:, k.RUN] * attendance)

    def end_of(self, work: float, people: frozenset[int], start: int, least: int) -> int:
        """The first time from `least` on by which these people have had so long between them."""
        heads = Counter(self._rota_of[person] for person in people)

        def time_at_work(end: int) -> float:
            return sum(
                count * np.diff(self._rotas[rota].clip(start, end)).sum()
                for rota, count in heads.items()
            )

        needed = work * (1 - TOLERANCE)
        least = max(start, least)
        if time_at_work(least) >= needed:
            return least
        # Each rota's last row is endless.
        last_return = max(start, *(self._rotas[rota][-1, 0] for rota in heads))
        latest = int(min(last_return + work + 1, NEVER))
        return bisect_left(range(latest), needed, lo=least, key=time_at_work)
