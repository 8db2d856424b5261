"""What a planner asks of a schedule: who is late and why, how full the machines are, what is critical."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from plant.data import Order
from plant.text import tidy
from scheduling.engine.checking.check import TOLERANCE, Checker, grouped, lateness
from scheduling.engine.settings import PLANNED, Operation


def _plain(minutes: float) -> float:
    return tidy(round(minutes, 2))


def _cause(checker: Checker, order: Order, own: list[Operation]) -> dict[str, Any]:
    """Where the order's time went: queuing, by machine, in open minutes; working; and closed time."""
    ready = max(0.0, checker.clock.minutes(order.release)) if order.release else 0.0
    waits: Counter[str] = Counter()
    began, work, travel, previous = ready, 0.0, 0.0, None
    for op in own:
        hours, transfer = (
            checker.timetable.of(op.machine),
            checker.transfer(previous, op) if previous else 0,
        )
        waits[op.machine] += max(0.0, hours.between(ready + transfer, op.start))  # type: ignore[assignment]
        work += hours.between(max(op.start, began), max(op.end, began))
        ready, travel, previous = max(ready, op.end), travel + transfer * (op.state == PLANNED), op
    machine, longest = waits.most_common(1)[0]
    return {
        "waited_for": machine if longest > TOLERANCE else None,
        "waited": _plain(longest),
        "waited_in_all": _plain(sum(waits.values())),
        "work": _plain(work),
        "closed": _plain(max(0.0, ready - began - work - travel - sum(waits.values()))),
        "due_before_start": bool(order.due and checker.clock.minutes(order.due) <= began),
    }


def _orders(checker: Checker) -> list[dict[str, Any]]:
    """The late ones first, the latest by priority at their head."""
    by_order, rows = grouped(checker.operations, "order"), []
    for order in checker.plant.orders:
        own = by_order[order.code,]
        end = max(op.end for op in own)
        late = lateness(order, end, checker.clock)
        rows.append(
            {
                **{
                    "order": order.code,
                    "part": order.part,
                    "quantity": tidy(order.quantity),
                    "plan": own[0].plan,
                },
                "family": checker.situation.families.get(order.part),
                "machines": [op.machine for op in own],
                **{"start": own[0].start, "end": end, "priority": tidy(order.priority)},
                "due": order.due and _plain(checker.clock.minutes(order.due)),
                "late_by": tidy(round(late, 6)),
                "cause": _cause(checker, order, own) if late else None,
            }
        )
    return sorted(
        rows, key=lambda row: (not row["late_by"], -row["late_by"] * row["priority"], row["end"])
    )


def _machines(checker: Checker, makespan: float) -> list[dict[str, Any]]:
    """The busiest first: that is the bottleneck."""
    by_machine, rows = grouped(checker.operations, "machine"), []
    for machine in (machine for machine in checker.plant.machines if (machine.code,) in by_machine):
        hours, own = checker.timetable.of(machine.code), by_machine[machine.code,]
        busy = sum(hours.between(max(op.start, 0), max(op.end, 0)) for op in own)
        available = hours.between(0, makespan) * machine.copies
        rows.append(
            {
                **{"machine": machine.code, "copies": machine.copies, "operations": len(own)},
                "cells": list(checker.situation.cells.get(machine.code, [])),
                **{"busy": _plain(busy), "open": _plain(available)},
                "utilisation": round(busy / available, 4) if available else 0,
            }
        )
    return sorted(rows, key=lambda row: -row["utilisation"])


def critical_path(operations: Sequence[Operation]) -> list[int]:
    """Positions of the operations that lead to the last end, each held up by the one before."""
    position = {id(op): at for at, op in enumerate(operations)}
    before: dict[int, list[Operation]] = {}
    for groups in (grouped(operations, "order"), grouped(operations, "machine", "copy")):
        for own in groups.values():
            for first, second in pairwise(own):
                before.setdefault(id(second), []).append(first)
    op: Operation | None = max(operations, key=lambda op: op.end)
    path: dict[int, None] = {}
    while op and position[id(op)] not in path:
        path[position[id(op)]] = None
        op = max(before.get(id(op), []), key=lambda other: other.end, default=None)
    return list(reversed(path))


def report_on(checker: Checker, makespan: float) -> dict[str, Any]:
    planned = [op for op in checker.operations if op.state == PLANNED]
    saved = sum((row.setup_minutes or 0) - op.setup for op in planned if (row := checker.row(op)))
    orders = _orders(checker)
    return {
        "late_orders": sum(bool(row["late_by"]) for row in orders),
        "setup_saved": _plain(saved),
        "orders": orders,
        "machines": _machines(checker, makespan),
        "critical_path": _unbroken(checker, critical_path(checker.operations)),
    }


def _unbroken(checker: Checker, path: list[int]) -> list[int]:
    """The path from where its last wait for a release or a pin ends: what came before did not hold it up."""
    for at in range(len(path) - 1, 0, -1):
        first, second = checker.operations[path[at - 1]], checker.operations[path[at]]
        ready = first.end + checker.transfer(first, second) * (first.order == second.order)
        if checker.timetable.of(second.machine).between(ready, second.start) > TOLERANCE:
            return path[at:]
    return path
