"""What the browser needs to pick up the bars of the Gantt chart by machine."""

from datetime import UTC, timedelta
from typing import Any

from plant.data import PlantData
from scheduling.charts import Gantt
from scheduling.models import Schedule

MINUTE = timedelta(minutes=1)


class Ruler:
    """Between a schedule's minutes and those along the chart, which follows the wall clock."""

    def __init__(self, schedule: Schedule) -> None:
        self.clock = schedule.clock
        self.is_dated = schedule.is_dated

    def along(self, minutes: float) -> float:
        if not self.is_dated:
            return minutes
        on_the_wall = (self.clock.wall(minutes) - self.clock.start) / MINUTE
        # The clocks change by whole minutes, and any fraction must stay exact.
        return minutes + round(on_the_wall - minutes)

    def minutes(self, along: float) -> float:
        if not self.is_dated:
            return round(along, 6)
        passed = self.clock.minutes(self.clock.start + along * MINUTE)
        return round(along + round(passed - along), 6)


def handles(schedule: Schedule, machines_for_steps: list[list[str]]) -> dict[str, Any]:
    """`places` are the copies of machines: first the chart's rows, then those that stand idle."""
    ruler = Ruler(schedule)
    machines = schedule.summary["machines"]
    copies = {row["machine"]: row["copies"] for row in machines}
    rows = Gantt(schedule, PlantData(), by_order=False, by_family=False).rows
    places = dict.fromkeys(rows.numbers)
    for machine in sorted({machine for own in machines_for_steps for machine in own}):
        places |= {(machine, copy): None for copy in range(1, copies.get(machine, 1) + 1)}
    start = schedule.clock.start.replace(tzinfo=UTC)
    return {
        "zero": start.timestamp() * 1000 if schedule.is_dated else None,
        "rowCount": len(rows.numbers),
        "places": [
            {
                "machine": machine,
                "copy": copy,
                "name": f"{machine} #{copy}" if copies.get(machine, 1) > 1 else machine,
            }
            for machine, copy in places
        ],
        "steps": [
            {
                "order": op.order,
                "step": op.step,
                "place": rows.number_of(op),
                "start": ruler.along(op.start),
                "end": ruler.along(op.end),
                "state": op.state,
                "machines": own,
            }
            for op, own in zip(schedule.operations, machines_for_steps, strict=True)
        ],
    }
