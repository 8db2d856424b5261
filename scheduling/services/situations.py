"""What a schedule needs to know besides the plant's files: cells, families, and the shop floor."""

import math
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db.models import Max

from cells.families.solve import group_parts
from cells.models import Member
from cells.services.layouts import working_layout
from plant.calendars import Clock
from plant.data import PlantData
from plant.models import Plant
from plant.text import tidy
from scheduling.engine import operations as engine
from scheduling.engine.operations import DONE, Operation
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.solve import default_start
from scheduling.models import Schedule


def published_schedule(plant: Plant) -> Schedule | None:
    return plant.schedules.filter(adopted=True).first()


def start_for(plant: Plant, data: PlantData) -> datetime:
    """Now, but not before the published schedule's start or anything that is marked as having happened."""
    clock = Clock(default_start(data, plant.time_zone), plant.time_zone)
    started = plant.marks.aggregate(latest=Max("start"))["latest"]
    done = plant.marks.filter(state=DONE).aggregate(latest=Max("end"))["latest"]
    published = plant.schedules.filter(adopted=True).values_list("start", flat=True)
    minutes = [
        0,
        *map(clock.minutes, published),
        *(clock.minutes_at(at) for at in (started, done) if at),
    ]
    return clock.wall(math.ceil(max(minutes)))


def settings_for(plant: Plant | None, data: PlantData, chosen: dict[str, Any]) -> ScheduleSettings:
    own = {name: getattr(plant, name) for name in Plant.SCHEDULING_SETTINGS} if plant else {}
    given = {name: value for name, value in chosen.items() if name not in ("replan", "start")}
    settings = ScheduleSettings(**(own | given))
    if "start" in chosen:
        start = datetime.fromisoformat(chosen["start"])
    elif plant:
        start = start_for(plant, data)
    else:
        start = default_start(data, settings.time_zone)
    return replace(settings, start=start)


def _cells(plant: Plant | None, data: PlantData) -> dict[str, list[str]]:
    working = working_layout(plant, data) if data.routings else None
    shared = {machine.code for machine in data.machines if machine.shared}
    cells: dict[str, list[str]] = {}
    for cell in working[1].cells if working else ():
        for machine in set(cell.machines) - shared:
            cells.setdefault(machine, []).extend([cell.name] * cell.copies.get(machine, 1))
    return cells


def _families(plant: Plant | None, data: PlantData, needed: bool) -> dict[str, str]:
    """A file has no stored families, so its parts are grouped if setups depend on that."""
    if plant:
        ordered = Member.objects.filter(
            grouping__plant=plant, grouping__adopted=True, part__orders__isnull=False
        )
        return dict(ordered.values_list("part__code", "family__name"))
    if not needed or not data.routings:
        return {}
    found = group_parts(data)
    return {
        part: name
        for name, parts in zip(found.names, found.members(), strict=True)
        for part in parts
    }


def marked_operations(plant: Plant, clock: Clock) -> dict[tuple[str, float], Operation]:
    return {
        (mark.order.code, mark.step): Operation(
            order=mark.order.code,
            plan=mark.plan,
            step=tidy(mark.step),
            machine=mark.machine.code,
            start=clock.minutes_at(mark.start),
            end=clock.minutes_at(mark.end),
            copy=mark.copy,
            setup=mark.setup,
            state=mark.state,
        )
        for mark in plant.marks.select_related("order", "machine")
    }


def _pins(plant: Plant, clock: Clock) -> list[engine.Pin]:
    """A pin whose time has passed still holds its step to the machine."""
    pins = []
    for pin in plant.pins.select_related("order", "machine"):
        start = clock.minutes_at(pin.start) if pin.start else -1
        pins.append(
            engine.Pin(
                pin.order.code, pin.plan, pin.step, pin.machine.code, start if start >= 0 else None
            )
        )
    return pins


def situation_for(
    plant: Plant | None, data: PlantData, settings: ScheduleSettings, base: Schedule | None
) -> Situation:
    """Work that has begun and pins always count. `base` is the schedule to start from, if any."""
    situation = Situation(_families(plant, data, settings.setup_saving > 0), _cells(plant, data))
    if plant is None:
        return situation
    assert settings.start is not None
    clock = Clock(settings.start, settings.time_zone)
    planned = {
        (op.order, op.step): replace(op, state=engine.PLANNED)
        for op in (base.operations_on(clock) if base else ())
    }
    previous = list((planned | marked_operations(plant, clock)).values())
    return replace(situation, previous=previous, pins=_pins(plant, clock))
