"""Explain a stored schedule from what it was made for, whatever has changed in the plant since."""

from dataclasses import asdict
from typing import Any

from cells.formation.layout import Swap
from cells.formation.swaps import with_swaps
from cells.services.swaps import adopted_swaps
from cells.simulation.settings import Worker
from plant.data import RoutingStep
from plant.errors import InputError
from plant.models import Plant
from plant.storage.snapshots import snapshot_as_ordered
from plant.text import code_key, tidy
from scheduling.engine.explain import Explanation, explain
from scheduling.engine.explain.placement import Timeline
from scheduling.engine.operations import Pin
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.models import Schedule
from scheduling.models.schedules import staffing_digest

WITHOUT_BASIS = (
    "This schedule was stored without its pins' times, the minutes between cells and any routing "
    "changes of a layout, so the reasons cannot draw on those. A new schedule has them."
)


def basis_of(plant: Plant, settings: ScheduleSettings, situation: Situation) -> dict[str, Any]:
    """What explaining a schedule will need besides its snapshot, as JSON."""
    basis: dict[str, Any] = {
        "transfer_minutes": settings.transfer_minutes,
        "cells": {machine: list(cells) for machine, cells in situation.cells.items()},
        "swaps": [swap.as_json() for swap in adopted_swaps(plant)],
        "pins": [asdict(pin) for pin in situation.pins],
        "routings": {
            order: [asdict(row) for row in rows] for order, rows in situation.routings.items()
        },
    }
    if situation.staff is not None:
        basis["staffing"] = staffing_digest(plant)
        basis["staff"] = [
            [person.operator, sorted(person.machines), person.cell] for person in situation.staff
        ]
    return basis


def staff_in(basis: dict[str, Any]) -> list[Worker] | None:
    """The people of the staffing plan that a schedule went by, if it went by one."""
    if "staff" not in basis:
        return None
    return [Worker(code, frozenset(machines), cell) for code, machines, cell in basis["staff"]]


def _timeline(schedule: Schedule, basis: dict[str, Any]) -> Timeline:
    data = snapshot_as_ordered(schedule.snapshot_id)
    swaps = tuple(map(Swap.from_json, basis.get("swaps", [])))
    settings = ScheduleSettings(
        start=schedule.clock.start,
        time_zone=schedule.time_zone,
        transfer_minutes=basis.get("transfer_minutes", 0.0),
        operators=schedule.has_people,
    )
    situation = Situation(
        cells=basis.get("cells", {}),
        pins=[Pin(**pin) for pin in basis.get("pins", [])],
        routings={
            order: [RoutingStep(**row) for row in rows]
            for order, rows in basis.get("routings", {}).items()
        },
        staff=staff_in(basis),
    )
    return Timeline(
        with_swaps(data, swaps), schedule.operations, settings, situation, schedule.is_dated
    )


def explanations(
    schedule: Schedule, order: str, step: float | None = None
) -> tuple[list[Explanation], list[str]]:
    """For one step of an order or for all of them, with notes on what could not be known."""
    key = code_key(order)
    own = [op for op in schedule.operations if code_key(op.order) == key]
    if not own:
        raise InputError(f"{schedule} has no order '{order}'.")
    asked = [op for op in own if step in (None, op.step)]
    if step is not None and not asked:
        raise InputError(f"{schedule} has no step {tidy(step)} of order {order}.")
    basis = schedule.summary.get("basis", {})
    timeline = _timeline(schedule, basis)
    asked.sort(key=lambda op: (op.start, op.end))
    return [explain(timeline, op) for op in asked], [] if basis else [WITHOUT_BASIS]


def explanation_json(explanation: Explanation) -> dict[str, Any]:
    answer = asdict(explanation)
    return answer.pop("operation") | answer
