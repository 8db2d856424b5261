"""Time a schedule again around a new pin. Every other step keeps its machine and its turn."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property

import numpy as np

from plant.text import code_key
from scheduling.engine.dragging.held_crews import HeldCrews
from scheduling.engine.dragging.moves import Obstacle
from scheduling.engine.dragging.obstacles import sentence
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import NONE, Sequence, Shop
from scheduling.engine.model.arrays import awaited_by, options_of, shop_of
from scheduling.engine.model.people_fixed import crew_pinned_work, crew_started_work
from scheduling.engine.model.pins import with_pins
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import PLANNED, Operation


class Retiming(Problem):
    """`situation.previous` has the steps in order of start, and the moved one at its new place."""

    @cached_property
    def numbers(self) -> dict[tuple[str, str, float], int]:
        return {
            (self.jobs[job].order.code, step.options[0].plan, step.options[0].step): op
            for op, (job, step) in enumerate(self.steps)
        }

    def number_of(self, op: Operation) -> int:
        return self.numbers[op.order, op.plan, op.step]

    @cached_property
    def planned(self) -> dict[int, Operation]:
        return {self.number_of(op): op for op in self.situation.previous if op.state == PLANNED}

    @cached_property
    def steps_of_order(self) -> dict[str, list[int]]:
        steps = defaultdict(list)
        for op, planned in self.planned.items():
            steps[code_key(planned.order)].append(op)
        return steps

    def _option_of(self, shop: Shop, op: int) -> int:
        """Steps that hold no copy have a resource to themselves, so for them the machine will do."""
        planned = self.planned[op]
        found = NONE
        for option in options_of(shop, op):
            machine, copy = self.resources[shop.options[option, k.RESOURCE]]
            if machine == planned.machine and (copy == planned.copy or found == NONE):
                found = option
        return found

    def _shop(self) -> Shop:
        """A pinned step is held to its copy. Left alone, it might take another that suits it better."""
        if self.people:
            self.crews = HeldCrews(self, self.people)
            crew_started_work(self.crews)
            shop = self.crews.without_unstaffed_copies(shop_of(self))
        else:
            shop = shop_of(self)
        for op, (_, step) in enumerate(self.steps):
            if step.pin and step.pin.start is not None:
                option = self._option_of(shop, op)
                shop.operations[op, [k.FIRST_OPTION, k.LAST_OPTION]] = option, option + 1
        shop = with_pins(self, shop)
        if self.crews:
            crew_pinned_work(self.crews, shop)
        return shop

    def _components_of(self, op: int) -> list[int]:
        """The steps that are left of the orders which this one is assembled from."""
        order = self.jobs[self.steps[op][0]].order
        return [step for code in order.components for step in self.steps_of_order[code_key(code)]]

    def _lists(self, moved: int) -> list[np.ndarray]:
        """Steps that wait for the moved one either keep their turn, or queue when their lot comes."""
        starts = {op: planned.start for op, planned in self.planned.items()}
        lists = []
        for share_awaited in (0, 1):
            turns = dict(starts)
            ready = {moved: 0.0}
            for op, planned in self.planned.items():
                awaited = awaited_by(self.shop, op) or self._components_of(op)
                if op == moved:
                    turns[op] = max([turns[op], *(turns[other] for other in awaited)])
                elif delays := [ready[other] for other in awaited if other in ready]:
                    turns[op] = max(turns[op], *delays)
                else:
                    continue
                lasts = planned.end - planned.start + planned.wait
                ready[op] = turns[op] + share_awaited * lasts
            lists.append(np.array(sorted(turns, key=turns.__getitem__)))
        return lists[:1] if np.array_equal(lists[0], lists[1]) else lists

    def retimed(self, moved_from: Operation | None = None) -> Sequence:
        """Of the lists that keep every pin, the one that moves the fewest steps."""
        listed = np.array(list(self.planned))
        choice = np.full(self.count, NONE)
        choice[listed] = [self._option_of(self.shop, op) for op in self.planned]
        starts = np.array([self.ticks(op.start) for op in self.planned.values()])

        def disturbance(sequence: Sequence) -> tuple[float, int, float]:
            moved_steps = np.count_nonzero(sequence.placed[listed, k.START] != starts)
            return sequence.score[k.VIOLATION], int(moved_steps), sequence.score[k.COST]

        if isinstance(self.crews, HeldCrews):
            self.crews.hold(self.shop, self.planned, moved_from)
        lists = self._lists(self.number_of(moved_from)) if moved_from else [listed]
        return min((self.sequence(order, choice) for order in lists), key=disturbance)

    def missed_pin(
        self, sequence: Sequence, moved: int, when: Callable[[float], str]
    ) -> Obstacle | None:
        """The moved step's own pin comes first, since a later start may mend the others too."""
        shortfalls = np.diff(sequence.totals[: sequence.length[0] + 1, k.VIOLATION])
        missed = {int(sequence.order[at]): shortfalls[at] for at in np.flatnonzero(shortfalls > 0)}
        if not missed:
            return None
        op = moved if moved in missed else next(iter(missed))
        start = self.planned[op].start
        ready = round(start + self.minutes(missed[op]), 6)
        cause = f"{self._awaited(sequence, op)} until {when(ready)}"
        if op == moved:
            return Obstacle(sentence(f"it must wait for {cause}"), until=ready)
        pinned = f"{self.describe(op)} is pinned to {when(start)}"
        return Obstacle(sentence(f"{pinned}, and would have to wait for {cause}"))

    def _awaited(self, sequence: Sequence, op: int) -> str:
        before = int(sequence.placed[op, k.BEFORE_IN_JOB])
        if before < self.count:
            return self.describe(before)
        if components := self._components_of(op):
            last = max(components, key=lambda step: sequence.placed[step, k.END])
            return f"the component {self.planned[last].order}"
        return "work that has begun"
