"""Time a schedule again around a new pin. Every other step keeps its machine and its turn."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from plant.text import code_key
from scheduling.engine.dragging.moves import Obstacle
from scheduling.engine.dragging.obstacles import sentence
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NONE, Sequence, Shop
from scheduling.engine.model.arrays import awaited_by, options_of, shop_of
from scheduling.engine.model.pins import with_pins
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import PLANNED, Operation


class Retiming:
    """The problem's `previous` has the steps in order of start, the moved one at its new place."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.numbers = {
            (problem.jobs[job].order.code, step.options[0].plan, step.options[0].step): op
            for op, (job, step) in enumerate(problem.steps)
        }
        self.planned = {
            self.number_of(op): op for op in problem.situation.previous if op.state == PLANNED
        }
        self.of_order = defaultdict(list)
        for op, planned in self.planned.items():
            self.of_order[code_key(planned.order)].append(op)
        self._keep_pins_on_their_copies()

    def number_of(self, op: Operation) -> int:
        return self.numbers[op.order, op.plan, op.step]

    def _option_of(self, shop: Shop, op: int) -> int:
        place = (self.planned[op].machine, self.planned[op].copy)
        options = options_of(shop, op)
        for option in options:
            if self.problem.resources[shop.options[option, k.RESOURCE]] == place:
                return option
        # Steps that hold no copy have a resource to themselves.
        for option in options:
            if self.problem.resources[shop.options[option, k.RESOURCE]][0] == place[0]:
                return option
        return NONE

    def _keep_pins_on_their_copies(self) -> None:
        """Left alone, a pin takes the first copy of its machine that has no other."""
        problem = self.problem
        pinned = np.flatnonzero(problem.shop.operations[:, k.PINNED_START] >= 0).tolist()
        taken = problem.shop.options[problem.shop.operations[pinned, k.FIRST_OPTION], k.RESOURCE]
        if all(
            problem.resources[resource][1] == self.planned[op].copy
            for op, resource in zip(pinned, taken, strict=True)
        ):
            return
        shop = shop_of(problem)
        for op in pinned:
            option = self._option_of(shop, op)
            shop.operations[op, [k.FIRST_OPTION, k.LAST_OPTION]] = option, option + 1
        problem.shop = with_pins(problem, shop)

    def _components_of(self, op: int) -> list[int]:
        """The steps that are left of the orders which this one is assembled from."""
        order = self.problem.jobs[self.problem.steps[op][0]].order
        return [step for code in order.components for step in self.of_order[code_key(code)]]

    def _lists(self, moved: int) -> list[np.ndarray]:
        """Steps that wait for the moved one either keep their turn, or queue when their lot comes."""
        starts = {op: planned.start for op, planned in self.planned.items()}
        lists = []
        for share_awaited in (0, 1):
            turns = dict(starts)
            ready = {moved: 0.0}
            for op, planned in self.planned.items():
                awaited = awaited_by(self.problem.shop, op) or self._components_of(op)
                if op == moved:
                    turns[op] = max([turns[op], *(turns[other] for other in awaited)])
                elif delays := [ready[other] for other in awaited if other in ready]:
                    turns[op] = max(turns[op], *delays)
                else:
                    continue
                lasts = planned.end - planned.start + planned.wait
                ready[op] = turns[op] + share_awaited * lasts
            lists.append(np.array(sorted(turns, key=turns.__getitem__)))
        return lists[:1] if np.array_equal(*lists) else lists

    def sequence(self, moved: int | None = None) -> Sequence:
        """Of the lists that keep every pin, the one that moves the fewest steps."""
        problem = self.problem
        listed = np.array(list(self.planned))
        choice = np.full(problem.count, NONE)
        choice[listed] = [self._option_of(problem.shop, op) for op in self.planned]
        starts = np.array([problem.ticks(op.start) for op in self.planned.values()])

        def disturbance(sequence: Sequence) -> tuple[float, int, float]:
            moved_steps = np.count_nonzero(sequence.placed[listed, k.START] != starts)
            return sequence.score[k.VIOLATION], int(moved_steps), sequence.score[k.COST]

        lists = [listed] if moved is None else self._lists(moved)
        return min((problem.sequence(order, choice) for order in lists), key=disturbance)

    def missed_pin(
        self, sequence: Sequence, moved: int, when: Callable[[float], str]
    ) -> Obstacle | None:
        """The moved step's own pin comes first, since a later start may mend the others too."""
        problem = self.problem
        shortfalls = np.diff(sequence.totals[: sequence.length[0] + 1, k.VIOLATION])
        missed = {int(sequence.order[at]): shortfalls[at] for at in np.flatnonzero(shortfalls > 0)}
        if not missed:
            return None
        op = moved if moved in missed else next(iter(missed))
        start = self.planned[op].start
        ready = round(start + problem.minutes(missed[op]), 6)
        cause = f"{self._awaited(sequence, op)} until {when(ready)}"
        if op == moved:
            return Obstacle(sentence(f"it must wait for {cause}"), until=ready)
        pinned = f"{problem.describe(op)} is pinned to {when(start)}"
        return Obstacle(sentence(f"{pinned}, and would have to wait for {cause}"))

    def _awaited(self, sequence: Sequence, op: int) -> str:
        before = int(sequence.placed[op, k.BEFORE_IN_JOB])
        if before < self.problem.count:
            return self.problem.describe(before)
        if components := self._components_of(op):
            last = max(components, key=lambda step: sequence.placed[step, k.END])
            return f"the component {self.planned[last].order}"
        return "work that has begun"
