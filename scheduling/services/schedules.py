"""Make, store and compare a plant's schedules, and quote dates from the published one."""

from dataclasses import fields
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet

from cells.services.swaps import as_adopted
from plant.calendars import Clock
from plant.data import PlantData
from plant.errors import InputError
from plant.models import Part, Plant, Run, Topic
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import ProgressCallback
from plant.storage.snapshots import take_snapshot
from plant.storage.store import load_records
from scheduling.engine import solve
from scheduling.engine.compare import moved_operations, order_changes
from scheduling.engine.operations import Operation
from scheduling.engine.quote import quote
from scheduling.models import Schedule
from scheduling.services.situations import published_schedule, settings_for, situation_for

OPERATION_FIELDS = [field.name for field in fields(Operation)]


def schedules_of(plant: Plant) -> QuerySet[Schedule]:
    return plant.schedules.defer("summary", "rows")


def differences(
    before: Schedule, clock: Clock, operations: list[Operation], orders: list[dict[str, Any]]
) -> dict[str, Any]:
    moved = moved_operations(before.operations_on(clock), operations)
    return {"from": before.name, "moved": moved, **order_changes(before.summary["orders"], orders)}


def schedule_for(
    plant: Plant | None, data: PlantData, chosen: dict[str, Any], on_progress: ProgressCallback
) -> tuple[solve.Schedule, dict[str, Any] | None]:
    """The schedule and, for a replan, what changed."""
    base = published_schedule(plant) if plant and chosen.get("replan") else None
    if chosen.get("replan") and not base:
        raise InputError("There is no published schedule to replan from. Publish one first.")
    if base:
        chosen = {"objective": base.objective} | chosen
    data = as_adopted(plant, data)
    settings = settings_for(plant, data, chosen)
    found = solve.schedule(data, settings, on_progress, situation_for(plant, data, settings, base))
    if base is None:
        return found, None
    assert settings.start is not None
    clock = Clock(settings.start, settings.time_zone)
    return found, differences(base, clock, found.operations, found.report["orders"])


def _schedule(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, [Topic.PRODUCTION, Topic.ORDERS])
    found, changes = schedule_for(run.plant, data, run.settings, on_progress)
    has_due_dates = any(order.due for order in data.orders)
    with run.storing():
        stored = run.plant.schedules.create(
            snapshot=snapshot,
            name=run.plant.unused_name("schedules", "Schedule"),
            settings=run.settings,
            status=found.status,
            created_by=run.created_by,
            start=found.settings.start,
            time_zone=found.settings.time_zone,
            is_dated=bool(
                has_due_dates
                or data.shifts
                or data.closures
                or any(order.release for order in data.orders)
            ),
            objective=found.settings.objective,
            makespan=found.makespan,
            tardiness=found.tardiness,
            order_count=len(data.orders),
            late_orders=found.report["late_orders"] if has_due_dates else None,
            summary=found.summary() | {"changes": changes},
            rows=[OPERATION_FIELDS, *map(attrgetter(*OPERATION_FIELDS), found.operations)],
        )
    return Outcome({"schedule": stored.pk}, stored.get_absolute_url())


def quote_for(part: Part, quantity: float) -> dict[str, Any]:
    """When this many could ship without moving anything that is published. Nothing is stored."""
    plant = part.plant
    base = published_schedule(part.plant)
    whole = {
        table: load_records(table, plant=plant)
        for table in ("machines", "orders", "shifts", "closures")
    }
    data = PlantData(
        parts=load_records("parts", pk=part.pk),
        routings=load_records("routings", part=part),
        **whole,
    )
    data = as_adopted(plant, data)
    settings = settings_for(plant, data, {})
    found = quote(data, part.code, quantity, settings, situation_for(plant, data, settings, base))
    assert settings.start is not None
    wall = Clock(settings.start, settings.time_zone).wall
    return {
        "part": part.code,
        "quantity": quantity,
        "schedule": base and base.name,
        "from": settings.start,
        "ships": wall(found.end),
        "ships_if_first": wall(found.alone),
        "operations": [
            {"step": op.step, "machine": op.machine, "start": wall(op.start), "end": wall(op.end)}
            for op in found.operations
        ],
    }


SCHEDULE = RunKind("Scheduling", _schedule, "new-schedule", solve.warm_up)
