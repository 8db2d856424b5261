"""The marks of a plant's orders, in the columns that import again."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from plant.calendars import Clock
from plant.files.write import OutTable
from plant.models import Plant
from plant.text import natural_key
from scheduling.engine.operations import DONE
from scheduling.services.marks_file.headings import COLUMNS
from scheduling.services.standings import Standings


def _rows(plant: Plant) -> Iterator[list[Any]]:
    clock = Clock(datetime(2000, 1, 1), plant.time_zone)

    def wall(instant: datetime | None) -> datetime | None:
        return clock.wall(clock.minutes_at(instant)) if instant else None

    standings = Standings(plant).by_order.values()
    for standing in sorted(standings, key=lambda each: natural_key(each.order.code)):
        for step, mark in sorted(standing.marks.items()):
            yield [
                standing.order.code,
                step,
                mark.state,
                wall(mark.start),
                wall(mark.end) if mark.state == DONE else None,
                wall(mark.counted_at),
                mark.machine_code,
                mark.pieces,
            ]


def marks_table(plant: Plant) -> OutTable:
    return OutTable("marks", COLUMNS, _rows(plant), text_columns=("order", "machine"))
