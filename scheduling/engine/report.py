"""What a planner asks of a schedule: who is late and why, how full the machines are, what is critical."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from plant.calendars import Calendars, Clock
from plant.data import Machine, Order, PlantData
from plant.text import tidy
from scheduling.engine.model.cells import needs_transfer
from scheduling.engine.model.routings import row_among, rows_for
from scheduling.engine.operations import NO_COPY, PLANNED, Operation, grouped
from scheduling.engine.settings import ScheduleSettings, Situation

# A wait of fewer minutes comes from rounding.
SHORTEST_WAIT = 1e-4


def _plain(minutes: float) -> float:
    return tidy(round(minutes, 2))


def critical_path(operations: Sequence[Operation]) -> list[int]:
    """Positions of the operations that lead to the last end, each held up by the one before."""
    position = {id(op): at for at, op in enumerate(operations)}
    before: dict[int, list[Operation]] = {}
    on_machines = [op for op in operations if op.copy != NO_COPY]
    for groups in (grouped(operations, "order"), grouped(on_machines, "machine", "copy")):
        for own in groups.values():
            for first, second in pairwise(own):
                before.setdefault(id(second), []).append(first)
    op: Operation | None = max(operations, key=lambda op: op.end)
    path: dict[int, None] = {}
    while op and position[id(op)] not in path:
        path[position[id(op)]] = None
        op = max(before.get(id(op), []), key=lambda other: other.end, default=None)
    return list(reversed(path))


class Report:
    """Explains a schedule that has passed its check."""

    def __init__(
        self,
        plant: PlantData,
        operations: Sequence[Operation],
        settings: ScheduleSettings,
        situation: Situation,
    ) -> None:
        assert settings.start is not None
        self.plant = plant
        self.operations = operations
        self.settings = settings
        self.situation = situation
        self.clock = Clock(settings.start, settings.time_zone)
        self.makespan = max([0, *(op.end for op in operations)])
        self.by_order = grouped(operations, "order")
        calendars = Calendars(plant, self.clock)
        self.open_time = cache(lambda machine: calendars.open_time(machine, 0, self.makespan))

    def as_json(self) -> dict[str, Any]:
        orders = [self._order(order) for order in self.plant.orders]
        # The late ones first, the latest by priority at their head.
        orders.sort(
            key=lambda row: (not row["late_by"], -row["late_by"] * row["priority"], row["end"])
        )
        return {
            "late_orders": sum(1 for row in orders if row["late_by"]),
            "setup_saved": _plain(self._setup_saved()),
            "orders": orders,
            "machines": self._machines(),
            "critical_path": self._unbroken(critical_path(self.operations)),
        }

    def _transfer_before(self, op: Operation) -> float:
        route = self.by_order[op.order,]
        if needs_transfer(self.situation, route[: route.index(op)], op):
            return self.settings.transfer_minutes
        return 0.0

    def _setup_saved(self) -> float:
        saved = 0.0
        for order in self.plant.orders:
            rows = rows_for(self.plant, self.situation, order)
            for op in self.by_order[order.code,]:
                if op.state == PLANNED and (row := row_among(self.plant, rows, op)):
                    saved += (row.setup_minutes or 0) - op.setup
        return saved

    def _cause(self, order: Order, due: float) -> dict[str, Any]:
        """Where the order's time went: queuing, by machine, in open minutes; working; and closed time."""
        began = max(0.0, self.clock.minutes(order.release)) if order.release else 0.0
        ready = began
        waits: dict[str, float] = defaultdict(float)
        work = 0.0
        travel = 0.0
        last_end = float("-inf")
        for op in self.by_order[order.code,]:
            open_time = self.open_time(op.machine)
            arrival = max(ready, last_end + self._transfer_before(op))
            waits[op.machine] += max(0.0, open_time.between(arrival, op.start))
            work += open_time.between(max(op.start, began), max(op.end, began))
            if op.state == PLANNED:
                travel += arrival - ready
            ready = max(ready, op.end)
            last_end = max(last_end, op.end)
        machine = max(waits, key=lambda code: waits[code])
        waited = sum(waits.values())
        return {
            "waited_for": machine if waits[machine] > SHORTEST_WAIT else None,
            "waited": _plain(waits[machine]),
            "waited_in_all": _plain(waited),
            "work": _plain(work),
            "closed": _plain(max(0.0, ready - began - work - travel - waited)),
            "due_before_start": due <= began,
        }

    def _order(self, order: Order) -> dict[str, Any]:
        own = self.by_order[order.code,]
        end = max(op.end for op in own)
        row: dict[str, Any] = {
            "order": order.code,
            "part": order.part,
            "quantity": tidy(order.quantity),
            "plan": own[0].plan,
            "family": self.situation.families.get(order.part),
            "machines": [op.machine for op in own],
            "start": own[0].start,
            "end": end,
            "priority": tidy(order.priority),
            "due": None,
            "late_by": 0,
            "cause": None,
        }
        if order.due:
            due = self.clock.minutes(order.due)
            row["due"] = _plain(due)
            if end > due:
                row["late_by"] = tidy(round(end - due, 6))
                row["cause"] = self._cause(order, due)
        return row

    def _machines(self) -> list[dict[str, Any]]:
        """The busiest first: that is the bottleneck."""
        by_machine = grouped(self.operations, "machine")
        rows: list[dict[str, Any]] = []
        # Work may have begun on a machine that the plant no longer has.
        known = {machine.code for machine in self.plant.machines}
        gone = [Machine(code) for (code,) in by_machine if code not in known]
        for machine in (*self.plant.machines, *gone):
            own = by_machine[machine.code,]
            if not own:
                continue
            open_time = self.open_time(machine.code)
            busy = sum(open_time.between(max(op.start, 0), max(op.end, 0)) for op in own)
            available = open_time.between(0, self.makespan) * machine.copies
            row = {
                "machine": machine.code,
                "copies": machine.copies,
                "operations": len(own),
                "cells": list(self.situation.cells.get(machine.code, [])),
                "busy": _plain(busy),
                "open": _plain(available),
                "utilisation": round(busy / available, 4) if available else 0,
            }
            rows.append(row)
        return sorted(rows, key=lambda row: -row["utilisation"])

    def _unbroken(self, path: list[int]) -> list[int]:
        """The path after its last wait for a release or a pin: what came before did not hold it up."""
        for at in range(len(path) - 1, 0, -1):
            first = self.operations[path[at - 1]]
            second = self.operations[path[at]]
            ready = first.end
            if first.order == second.order:
                ready += self._transfer_before(second)
            if self.open_time(second.machine).between(ready, second.start) > SHORTEST_WAIT:
                return path[at:]
        return path
