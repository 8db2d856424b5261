"""Crews that stay as they are, wherever a move does not reach.

A stored schedule does not say in which order its steps had their pick of people. Timed afresh,
it would change in hundreds of places that have nothing to do with the move.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from scheduling.engine.kernels import crew_holding as h
from scheduling.engine.kernels import crew_roster as r
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.crew_roster import NOBODY, WHOLE, Roster
from scheduling.engine.kernels.shop import Sequence, Shop
from scheduling.engine.model.people_arrays import Crews
from scheduling.engine.model.problem import listed_operations
from scheduling.engine.operations import PLANNED, Operation


class HeldCrews(Crews):
    """Call `hold` before a list is timed."""

    def hold(
        self, shop: Shop, planned: Mapping[int, Operation], moved_from: Operation | None
    ) -> None:
        """`planned` are the steps by number, in their former order."""
        ticks = self.workload.ticks
        self.planned = planned
        self.former_neighbours = self._neighbours(shop, planned)
        self.times = np.zeros((self.workload.count, h.FORMER_COLUMNS), np.int64)
        rows: list[list[int]] = []
        for op, old in planned.items():
            first = len(rows)
            rows += self._stint_rows(op, old)
            self.times[op] = ticks(old.start), ticks(old.end), first, len(rows)
            if moved_from and (old.order, old.step) == (moved_from.order, moved_from.step):
                # It stands at its new place already, and must count as changed all the same.
                self.times[op, h.WAS_START] = k.NONE
        self.stints = np.array(rows, np.int64).reshape(-1, r.STINT_COLUMNS)
        self.loose = np.zeros(self.workload.count, np.bool_)
        self.loose[self._loose(shop, moved_from)] = True

    def _stint_rows(self, op: int, old: Operation) -> list[list[int]]:
        """With stints of nobody for a run that needs no one."""
        workload = self.workload
        stints = [
            (self.numbers[each.operator], each.start, each.end, each.share) for each in old.crew
        ]
        if old.crew and old.crew[-1].end < old.end:
            since = workload.ticks(old.crew[-1].end)
            until = workload.ticks(old.end)
            span = workload.first_span[old.machine]
            while workload.spans[span, 0] < until:
                start, end = np.clip(workload.spans[span], since, until) / workload.scale
                if start < end:
                    stints.append((NOBODY, start, end, 0))
                if workload.spans[span, 1] >= until:
                    break
                span += 1
        rows = []
        for person, start, end, share in stints:
            row = [0] * r.STINT_COLUMNS
            row[r.FROM] = workload.ticks(start)
            row[r.TO] = workload.ticks(end)
            row[r.PERSON] = person
            row[r.SHARE] = round(share * WHOLE)
            row[r.TASK] = op
            rows.append(row)
        return rows

    def _at_or_next_to(self, place: Operation, until: float) -> list[int]:
        """The steps on its machine from its start until then, and the first after."""
        found = []
        for op, old in self.planned.items():
            is_there = (old.machine, old.copy) == (place.machine, place.copy)
            is_itself = (old.order, old.step) == (place.order, place.step)
            if is_there and old.end > place.start and not is_itself:
                found.append(op)
                if old.start >= until and not old.pinned:
                    break
        return found

    def _loose(self, shop: Shop, moved_from: Operation | None) -> list[int]:
        workload = self.workload
        was_begun = {op for op in workload.situation.previous if op.state != PLANNED}
        if was_begun != set(workload.begun):
            return list(self.planned)
        # Work with no crew lands where it was anyway, unless it is disturbed.
        loose = [op for op, old in self.planned.items() if not old.crew]
        moved_order = moved_from.order if moved_from else None
        if moved_from:
            loose += self._at_or_next_to(moved_from, moved_from.end)
        for op, old in self.planned.items():
            is_pinned = shop.operations[op, k.PINNED_START] >= 0
            if is_pinned or old.order == moved_order:
                loose.append(op)
            if is_pinned:
                end = workload.minutes(int(shop.operations[op, k.PINNED_END]))
                if end != old.end or old.order == moved_order:
                    loose += self._at_or_next_to(old, end)
        return loose

    def _neighbours(self, shop: Shop, listed: Iterable[int]) -> dict[int, tuple]:
        """The step before each in its order, and on its machine, where pins stand in no queue."""
        is_pinned = (shop.operations[:, k.PINNED_START] >= 0).tolist()
        last: dict[object, int] = {}
        neighbours = {}
        for op in listed:
            old = self.planned[op]
            neighbours[op] = (last.get(old.order), last.get((old.machine, old.copy)))
            last[old.order] = op
            if not is_pinned[op]:
                last[old.machine, old.copy] = op
        return neighbours

    def decode(self, shop: Shop, sequence: Sequence, room: int = 1) -> tuple[Roster, np.ndarray]:
        loose = self.loose.copy()
        for op, before in self._neighbours(shop, listed_operations(sequence).tolist()).items():
            if before != self.former_neighbours[op]:
                loose[op] = True
        former = h.Former(self.times, self.stints, loose, np.zeros(len(shop.operations), np.bool_))
        fixed = self.fixed.copy()

        def fill(roster: Roster) -> bool:
            return h.decode_holding(shop, sequence, roster, fixed, former)

        return self.booked(self.wishes, fixed, fill, room), fixed
