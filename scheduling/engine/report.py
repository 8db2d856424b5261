"""What a planner asks of a schedule: who is late and why, who is busy, and what is critical."""

from collections.abc import Sequence
from typing import Any

from cells.simulation.settings import Worker
from plant.calendars import OpenTime
from plant.data import Machine, Order, PlantData
from plant.text import natural_key, tidy
from scheduling.engine.explain.lateness import TimeSpent, plain
from scheduling.engine.explain.placement import Placement, Timeline, finish_of
from scheduling.engine.explain.spans import TOLERANCE, minutes_in, reaching
from scheduling.engine.operations import PLANNED, Operation, grouped
from scheduling.engine.settings import ScheduleSettings, Situation


def _holder_of(at: Placement) -> Operation | None:
    """The operation that held this one up. None after a wait for a release or a pin."""
    op = at.op
    holders = []
    if at.previous:
        holders.append((at.supply.enough, at.previous))
    if at.component and not at.has_begun:
        holders.append((finish_of(at.component), at.component))
    if at.ahead_on_machine:
        holders.append((at.ahead_on_machine[-1].end, at.ahead_on_machine[-1]))
    if last := at.timeline.people.last_work_before(op):
        holders.append((last[0].end, last[1]))
    if not holders:
        return None
    ready, holder = max(holders, key=lambda pair: pair[0])
    idle = at.timeline.open_time(op.machine).between(ready, op.start)
    return holder if idle - at.unstaffed.between(ready, op.start) <= TOLERANCE else None


def critical_path(timeline: Timeline, operations: Sequence[Operation]) -> list[int]:
    """Positions of the operations that lead to the last finish, each held up by the one before."""
    position = {id(op): at for at, op in enumerate(operations)}
    op: Operation | None = max(operations, key=finish_of)
    path: dict[int, None] = {}
    while op and position[id(op)] not in path:
        path[position[id(op)]] = None
        op = _holder_of(Placement(timeline, op))
    return list(reversed(path))


def _share(part: float, whole: float) -> float:
    return round(part / whole, 4) if whole else 0


class Report:
    """Explains a schedule that has passed its check."""

    def __init__(
        self,
        plant: PlantData,
        operations: Sequence[Operation],
        settings: ScheduleSettings,
        situation: Situation,
    ) -> None:
        self.plant = plant
        self.operations = operations
        self.timeline = Timeline(plant, operations, settings, situation)
        self.by_machine = grouped(operations, "machine")
        # Of the late orders, by code. `as_json` fills it.
        self.time_spent: dict[str, TimeSpent] = {}

    def as_json(self) -> dict[str, Any]:
        orders = [self._order(order) for order in self.plant.orders]
        # The late ones first, the latest by priority at their head.
        orders.sort(
            key=lambda row: (not row["late_by"], -row["late_by"] * row["priority"], row["end"])
        )
        people = [self._person(person) for person in self.timeline.people.staff]
        return {
            "late_orders": sum(1 for row in orders if row["late_by"]),
            "setup_saved": plain(self._setup_saved()),
            "has_waits": any(op.wait for op in self.operations),
            "orders": orders,
            "machines": self._machines(),
            "outside": self._outside(),
            "people": sorted(people, key=lambda row: -row["load"]),
            "critical_path": critical_path(self.timeline, self.operations),
        }

    def _setup_saved(self) -> float:
        saved = 0.0
        for op in self.operations:
            is_saving = op.state == PLANNED and op.machine not in self.timeline.outside
            if is_saving and (row := self.timeline.row_of(op)):
                saved += (row.setup_minutes or 0) - op.setup
        return saved

    def _order(self, order: Order) -> dict[str, Any]:
        own = self.timeline.by_order[order.code,]
        end = max(map(finish_of, own))
        row: dict[str, Any] = {
            "order": order.code,
            "part": order.part,
            "quantity": tidy(order.quantity),
            "plan": own[0].plan,
            "family": self.timeline.situation.families.get(order.part),
            "machines": [op.machine for op in own],
            "start": own[0].start,
            "end": tidy(end),
            "priority": tidy(order.priority),
            "due": None,
            "late_by": 0,
            "cause": None,
        }
        if order.due:
            due = self.timeline.clock.minutes(order.due)
            row["due"] = plain(due)
            if end > due:
                self.time_spent[order.code] = TimeSpent(self.timeline, order)
                row["late_by"] = tidy(round(end - due, 6))
                row["cause"] = self.time_spent[order.code].as_json(due)
        return row

    def _machines(self) -> list[dict[str, Any]]:
        """The busiest first: that is the bottleneck, unless people are scarcer."""
        timeline = self.timeline
        rows: list[dict[str, Any]] = []
        # Work may have begun on a machine that the plant no longer has.
        gone = [Machine(code) for (code,) in self.by_machine if code not in timeline.copies]
        for machine in (*self.plant.machines, *gone):
            own = self.by_machine[machine.code,]
            if not own or machine.outside:
                continue
            open_time = timeline.open_time(machine.code)
            busy = sum(open_time.between(max(op.start, 0), max(op.end, 0)) for op in own)
            busy -= sum(minutes_in(timeline.paused(op)) for op in own)
            available = open_time.between(0, timeline.makespan) * machine.copies
            row = {
                "machine": machine.code,
                "copies": machine.copies,
                "operations": len(own),
                "cells": list(timeline.situation.cells.get(machine.code, [])),
                "busy": plain(busy),
                "open": plain(available),
                "utilisation": _share(busy, available),
            }
            rows.append(row)
        return sorted(rows, key=lambda row: -row["utilisation"])

    def _outside(self) -> list[dict[str, Any]]:
        """A subcontractor takes any number of lots at once, and so has no utilisation."""
        return [
            {"machine": code, "operations": len(self.by_machine[code,])}
            for code in sorted(self.timeline.outside, key=natural_key)
            if self.by_machine[code,]
        ]

    def _person(self, person: Worker) -> dict[str, Any]:
        """`busy` counts each minute by its share, and `at_work` only while a machine is open."""
        timeline = self.timeline
        own = timeline.people.stints[person.operator]
        machines = sorted(person.machines, key=natural_key)
        inside = [code for code in machines if code not in timeline.outside]
        any_open = reaching(1, [(timeline.open_time(code).spans, 1) for code in inside])
        present = reaching(2, [(any_open, 1), (timeline.people.at_work(person.operator).spans, 1)])
        at_work = OpenTime(present).between(0, timeline.makespan)
        busy = sum((stint.end - stint.start) * stint.share for stint, _ in own)
        return {
            "operator": person.operator,
            "machines": machines,
            "cell": person.cell,
            "operations": len({id(op) for _, op in own}),
            "busy": plain(busy),
            "at_work": plain(at_work),
            "load": _share(busy, at_work),
        }
