"""Which copy of its machine a step takes that is pinned to a time. A pin names none."""

from collections import defaultdict

from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.placing import work_through
from scheduling.engine.kernels.shop import NEVER, NONE, Shop
from scheduling.engine.model.arrays import awaited_by, operations_of_plan, options_of, plans_of_job
from scheduling.engine.model.workload import Workload

# By the cell that a lot is in, the earliest time at which some of it could leave.
Departures = dict[int, int]


class PinCopies:
    """`starts` has the pinned operations' times, in ticks."""

    def __init__(self, workload: Workload, shop: Shop, starts: dict[int, int]) -> None:
        self.workload = workload
        self.shop = shop
        self.starts = starts
        self.previous = {(op.order, op.step): op for op in workload.situation.previous}
        # By resource, the starts of the pins for which no other copy is as good.
        self.wanted_at: dict[int, list[int]] = defaultdict(list)
        for op, start in starts.items():
            if len(options_of(shop, op)) > 1:
                flaws = {option: self._flaws(op, option) for option in options_of(shop, op)}
                best, second, *_ = sorted(flaws, key=flaws.__getitem__)
                if flaws[best][:2] != flaws[second][:2]:
                    self.wanted_at[shop.options[best, k.RESOURCE]].append(start)

    def best_first(self, op: int, end: int) -> list[int]:
        """Its options: those that let the order keep its pins, and of them the one where it stands.

        After that, it leaves a later pin the copy which that needs, and keeps near its lot.
        """

        def rank(option: int) -> tuple[bool, bool, bool, int]:
            misses_a_pin, moves, arrival = self._flaws(op, option)
            wanted_at = self.wanted_at[self.shop.options[option, k.RESOURCE]]
            is_in_the_way = any(self.starts[op] < start < end for start in wanted_at)
            return misses_a_pin, moves, is_in_the_way, arrival

        options = options_of(self.shop, op)
        return sorted(options, key=rank) if len(options) > 1 else list(options)

    def _flaws(self, op: int, option: int) -> tuple[bool, bool, int]:
        """Whether the order must then miss a pin, whether the step moves, and when its lot comes."""
        workload = self.workload
        job, step = workload.steps[op]
        old = self.previous.get((workload.jobs[job].order.code, step.options[0].step))
        stands = (
            old is not None
            and workload.ticks(old.start) == self.starts[op]
            and (old.machine, old.copy) == workload.resources[self.shop.options[option, k.RESOURCE]]
        )
        if not self.shop.transfer:
            return False, not stands, 0
        departures = self._departures(op, option)
        is_stranded = not all(departures.values())
        arrival = min(self._arrivals(op, option, departures).values(), default=NEVER)
        return is_stranded, not stands, arrival

    def _departures(self, pinned: int, taken: int) -> dict[int, Departures]:
        """By step of the order, in an empty plant. A step that cannot keep its pin has none."""
        shop = self.shop
        plan = plans_of_job(shop, shop.operations[pinned, k.JOB])
        steps = next(own for each in plan if pinned in (own := operations_of_plan(shop, each)))
        departures: dict[int, Departures] = {}
        for op in steps:
            found: Departures = {}
            for option in [taken] if op == pinned else options_of(shop, op):
                for cell, arrival in self._arrivals(op, option, departures).items():
                    start = self.starts.get(op, arrival)
                    if arrival <= start:
                        found[cell] = min(found.get(cell, NEVER), self._leaves(option, start))
            departures[op] = found
        return departures

    def _arrivals(self, op: int, option: int, departures: dict[int, Departures]) -> dict[int, int]:
        """By the cell that the lot then belongs to, which a shared machine does not change."""
        shop = self.shop
        job = shop.jobs[shop.operations[op, k.JOB]]
        cell = shop.resources[shop.options[option, k.RESOURCE], k.CELL]
        # In free order, the lot is taken to come from the last of the steps that this one waits for.
        sources = [departures[earlier] for earlier in awaited_by(shop, op)]
        source = max(sources, key=lambda own: min(own.values(), default=NEVER), default=None)
        transfer = shop.transfer
        if source is None:
            source = {job[k.LAST_CELL]: job[k.RELEASE]}
            transfer -= job[k.TRANSFER_DONE]
        arrivals: dict[int, int] = {}
        for origin, leaves in source.items():
            there = origin if cell == NONE else cell
            arrival = leaves if origin in (NONE, there) else leaves + transfer
            arrivals[there] = min(arrivals.get(there, NEVER), int(arrival))
        return arrivals

    def _leaves(self, option: int, ready: int) -> int:
        """Of a lot that goes on in batches, only the first has to be done."""
        shop = self.shop
        resource, run, setup, wait = shop.options[
            option, [k.RESOURCE, k.RUN, k.SHORT_SETUP, k.WAIT]
        ].tolist()
        if len(shop.lots) and shop.lots[option, k.BATCH]:
            run = int(run * shop.lots[option, k.BATCH] / shop.lots[option, k.QUANTITY])
        span = int(shop.resources[resource, k.FIRST_SPAN])
        return work_through(shop.spans, span, ready, setup + run)[1] + wait
