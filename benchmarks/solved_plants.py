"""The demo and a large plant, stored with results of every kind. Part of `pages`.

Each step is skipped if the plant has what it makes, so a kept folder is only ever completed.
"""

import struct
import sys
import zlib
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from benchmarks.generate import (
    planted_plant,
    weeks_plant,
    with_contracts,
    with_operators,
    with_types_and_places,
)
from cells.services.hall_pictures import store_picture
from plant.data import Feature, PlantData
from plant.examples.demo import demo_plant
from plant.exchange.importing import commit_import, create_plant
from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.models import Plant, RunState, User
from plant.runs.execution import execute_run
from scheduling.services.marks import mark_as_planned_until
from scheduling.services.pins import pin_step

OPERATIONS = ("Sägen", "Drehen", "Fräsen", "Bohren", "Gießform bauen", "Schleifen", "Prüfen")
# The large plant's demand fills about this long, on two shifts.
LARGE_PERIOD_DAYS = 730
LARGE_MACHINE_HOURS = 8000.0
DEMO_SECONDS = 2
MARKED_DAYS = 4
# The kind of run, the results of which it adopts the latest, and its settings on the large plant.
RUNS: list[tuple[str, str | None, dict[str, Any]]] = [
    ("cells", "layouts", {"seconds": 20, "recommend": True, "swap_within_type": True}),
    ("families", "groupings", {"seconds": 20}),
    ("schedule", "schedules", {"seconds": 10, "objective": "tardiness", "operators": True}),
    ("floor", "floorplans", {"seconds": 10, "keep_cells": True}),
    ("staffing", "staffingplans", {"seconds": 20, "keep_layout": True, "pay": "contract"}),
    ("case", None, {}),
    ("simulation", None, {"days": 10, "replications": 2}),
]
# Made once the floor has reported, to be compared with the adopted ones.
LATER_RUNS: list[tuple[str, dict[str, Any]]] = [
    ("schedule", {"seconds": 5, "objective": "tardiness", "replan": True}),
    ("floor", {"seconds": 5}),
    ("staffing", {"seconds": 5, "keep_layout": True}),
]


def large_plant() -> PlantData:
    """20,000 parts with features, 300 machines, 240 operators, and orders of 10,000 operations."""
    planted = planted_plant(part_count=20_000, machine_count=300, group_count=30)
    week = weeks_plant(order_count=1670, machine_count=300)
    plant = with_types_and_places(planted)
    parts = []
    for index, part in enumerate(plant.parts):
        group = planted.groups[index]
        values: dict[str, Any] = {
            "Length": 20.0 * group + index % 17,
            "Material": f"Alloy {group % 6}",
        }
        parts.append(replace(part, features=values, unit_cost=Decimal(5 + index % 40)))
    plant = replace(
        plant,
        features=(Feature("Length"), Feature("Material", "category")),
        parts=tuple(parts),
        machines=tuple(replace(each, hours=LARGE_MACHINE_HOURS) for each in plant.machines),
        routings=tuple(
            replace(row, operation=OPERATIONS[index % len(OPERATIONS)])
            for index, row in enumerate(plant.routings)
        ),
        orders=week.orders,
        shifts=week.shifts,
        closures=week.closures,
    )
    return with_contracts(with_operators(plant, 240))


def _created(name: str) -> Plant:
    if name == "Demo":
        plant = create_plant(name, demo_plant(date.today()))
    else:
        plant = create_plant(name, large_plant())
        plant.period_days = LARGE_PERIOD_DAYS
        plant.cost_per_metre = Decimal("0.05")
        plant.holding_rate = 0.2
        plant.save()
    # An import that can be undone.
    rows = [f"{code},Part {code}" for code in plant.parts.values_list("code", flat=True)]
    names = File("parts.csv", "\n".join(["part,name", *rows]).encode())
    commit_import(plant, [names], ReadOptions())
    return plant


def _solve(plant: Plant, kind: str, chosen: dict[str, Any]) -> None:
    print(f"{plant.name}: {kind}", file=sys.stderr, flush=True)
    if plant.name == "Demo" and "seconds" in chosen:
        chosen = chosen | {"seconds": DEMO_SECONDS}
    run = plant.runs.create(kind=kind, settings=chosen)
    execute_run.call(run.pk)
    run.refresh_from_db()
    if run.state != RunState.DONE:
        raise SystemExit(f"The {kind} run on {plant.name} failed: {run.error}")
    plant.refresh_from_db()


def _count_done(plant: Plant, kind: str) -> int:
    return plant.runs.filter(kind=kind, state=RunState.DONE).count()


def _report_from_the_floor(plant: Plant, user: User) -> None:
    """The first days went as planned, and the last step of all is pinned."""
    schedule = plant.schedules.get(adopted=True)
    mark_as_planned_until(plant, schedule.clock.start + timedelta(days=MARKED_DAYS), user)
    last = max(schedule.operations, key=lambda operation: operation.start)
    order = plant.orders.get(code=last.order)
    pin_step(order, last.step, plant.machines.get(code=last.machine), None, user)


def _white_png(side: int = 100) -> bytes:
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0),
        b"IDAT": zlib.compress((b"\0" + b"\xff" * side) * side),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks.items()
    )


def _upload_new_parts(plant: Plant, user: User) -> None:
    """A file that waits at its preview."""
    steps = plant.parts.earliest("pk").routing.values_list("step", "machine__code")
    rows = [f"New {part},{step:g},{machine}" for part in range(20) for step, machine in steps]
    content = "\n".join(["part,step,machine", *rows]).encode()
    user.uploads.create(plant=plant).files.create(name="routings.csv", content=content)


def solved_plant(name: str, user: User) -> Plant:
    """`name` is Demo or Large."""
    plant = Plant.objects.filter(name=name).first() or _created(name)
    for kind, results, chosen in RUNS:
        if not _count_done(plant, kind):
            _solve(plant, kind, chosen)
            if results:
                getattr(plant, results).latest("pk").adopt()
    if not plant.pins.exists():
        _report_from_the_floor(plant, user)
    for kind, chosen in LATER_RUNS:
        if _count_done(plant, kind) < 2:
            _solve(plant, kind, chosen)
    if not user.uploads.filter(plant=plant).exists():
        store_picture(plant, "hall.png", _white_png())
        _upload_new_parts(plant, user)
    if not _count_done(plant, "sweep"):
        _solve(plant, "sweep", {"seconds": 5})
    return plant
