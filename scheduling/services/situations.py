"""What a schedule needs to know besides the plant's files: cells, families, staff, the shop floor."""

import math
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db.models import F, Max, Q

from cells.families.solve import group_parts
from cells.formation.layout import Layout
from cells.models import Member
from cells.services.adopted import workers_of
from cells.services.layouts import working_layout
from plant.calendars import Clock
from plant.data import PlantData
from plant.models import Plant
from plant.text import tidy
from scheduling.engine import operations as engine
from scheduling.engine.operations import DONE
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.solve import default_start
from scheduling.models import Schedule
from scheduling.services.published import Today
from scheduling.services.standings import Standings


def not_before_the_floor(plant: Plant, wall: datetime) -> datetime:
    """That time, but not before the published schedule's start or anything marked as having happened."""
    clock = Clock(wall, plant.time_zone)
    marked = plant.marks.filter(order__part=F("traveller__part")).aggregate(
        started=Max("start"), done=Max("end", filter=Q(state=DONE)), counted=Max("counted_at")
    )
    published = plant.schedules.filter(adopted=True).values_list("start", "start_fold")
    minutes = [
        0,
        *(clock.minutes(start.replace(fold=fold)) for start, fold in published),
        *(clock.minutes_at(at) for at in marked.values() if at),
    ]
    return clock.wall(math.ceil(max(minutes)))


def start_for(plant: Plant, data: PlantData) -> datetime:
    """Now, unless the orders, the published schedule or the marks call for another time."""
    return not_before_the_floor(plant, default_start(data, plant.time_zone))


def _in_its_pass(plant: Plant, data: PlantData, start: datetime) -> datetime:
    """A typed time in the hour that the clocks repeat is in the second pass once that has begun."""
    clock = Clock(start, plant.time_zone)
    second = start.replace(fold=1)
    if clock.minutes(second) <= 0:
        return start
    usual = start_for(plant, data)
    return second if usual.fold and usual.date() == start.date() else start


def settings_for(plant: Plant | None, data: PlantData, chosen: dict[str, Any]) -> ScheduleSettings:
    own = {name: getattr(plant, name) for name in Plant.SCHEDULING_SETTINGS} if plant else {}
    given = {name: value for name, value in chosen.items() if name not in ("replan", "start")}
    settings = ScheduleSettings(**(own | given))
    if "start" in chosen:
        start = datetime.fromisoformat(chosen["start"])
        if plant:
            start = _in_its_pass(plant, data, start)
    elif plant:
        start = start_for(plant, data)
    else:
        start = default_start(data, settings.time_zone)
    return replace(settings, start=start)


def _cells(layout: Layout | None, data: PlantData) -> dict[str, list[str]]:
    shared = {machine.code for machine in data.machines if machine.in_no_cell}
    cells: dict[str, list[str]] = {}
    for cell in layout.cells if layout else ():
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


def _progress(standings: Standings, clock: Clock) -> list[engine.Progress]:
    """A step under way is for the order's quantity of today, at the rate that it started with."""
    progress = []
    for standing in standings.by_order.values():
        quantity = standing.order.quantity
        for mark in standing.marks.values():
            if mark.state == DONE:
                continue
            work = engine.Progress(standing.order.code, tidy(mark.step), mark.run_for(quantity))
            if mark.pieces is not None:
                # A count of unknown time is taken to hold at the schedule's start.
                at = min(0, clock.minutes_at(mark.counted_at)) if mark.counted_at else 0
                work = replace(
                    work,
                    share_done=mark.share_done(quantity),
                    counted_at=max(at, clock.minutes_at(mark.start)),
                )
            progress.append(work)
    return progress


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
    working = working_layout(plant, data) if data.routings else None
    layout = working[1] if working else None
    situation = Situation(_families(plant, data, settings.setup_saving > 0), _cells(layout, data))
    if plant is None:
        return situation
    assert settings.start is not None
    clock = Clock(settings.start, settings.time_zone)
    standings = Standings(plant)
    # An order that was added since `data` was read is not for this schedule.
    codes = {order.code for order in data.orders}
    standings.by_order = {
        pk: standing for pk, standing in standings.by_order.items() if standing.order.code in codes
    }
    planned = {(op.order, op.step): op for op in (Today(base).operations(clock) if base else ())}
    if settings.operators:
        if plan := plant.staffingplans.filter(adopted=True).first():
            situation = replace(situation, staff=workers_of(plan, data, layout))
    elif base and base.has_people:
        planned = {key: replace(op, crew=()) for key, op in planned.items()}
    return replace(
        situation,
        previous=list((planned | standings.operations(clock)).values()),
        pins=_pins(plant, clock),
        routings={each.order.code: standings.routing(each) for each in standings.by_order.values()},
        progress=_progress(standings, clock),
    )
