"""A stored plant to mark, change and replan, on a clock that stands still."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from plant.exchange.importing import commit_import, create_plant
from plant.files.options import ReadOptions
from plant.records.editing import save_record
from scheduling.engine import solve as engine
from scheduling.services import floor
from tests.helpers import files_of, reading

START = datetime(2027, 1, 4, 6)
ROUTINGS = "part,step,machine,run_minutes\nPin,10,Saw,6\nPin,20,Mill,6\nHub,10,Mill,9\n"
ORDERS = "order,part,quantity\nJ1,Pin,10\n"


def stop_the_clock(monkeypatch, now=datetime(2026, 12, 1, tzinfo=UTC)):
    class Stopped(datetime):
        @classmethod
        def now(cls, tz=None):
            return now.astimezone(tz)

    monkeypatch.setattr(timezone, "now", lambda: now)
    monkeypatch.setattr(engine, "datetime", Stopped)


def at(minutes):
    return START + timedelta(minutes=minutes)


class Floor:
    """Times are minutes from `START`."""

    def __init__(self, solve, routings=ROUTINGS, orders=ORDERS, name="Floor", **files):
        self.solve = solve
        self.plant = create_plant(name, reading(routings=routings, orders=orders, **files).plant)
        self.plant.time_zone = "UTC"
        self.plant.save()

    def order(self, code="J1"):
        return self.plant.orders.get(code=code)

    def machine(self, code):
        return self.plant.machines.get(code=code)

    def load(self, replace=False, **contents):
        commit_import(self.plant, files_of(**contents), ReadOptions(replace=replace))

    def edit(self, record, **values):
        for name, value in values.items():
            setattr(record, name, value)
        save_record(record)

    def mark(self, step, state, minutes, order="J1", **more):
        floor.mark_step(self.order(order), step, state, at(minutes), None, **more)

    def publish(self, minutes=0):
        replan = self.plant.schedules.filter(adopted=True).exists()
        run = self.solve(
            self.plant, "schedule", start=str(at(minutes)), replan=replan, iterations=20
        )
        schedule = self.plant.schedules.get(pk=run.result["schedule"])
        schedule.adopt()
        return schedule

    def left(self, minutes, order="J1"):
        """Replan, and give the step and machine of what is still to start."""
        planned = [op for op in self.publish(minutes).operations if op.state == "planned"]
        return [(op.step, op.machine) for op in planned if op.order == order]

    def clashes(self):
        return " ".join(clash.text for clash in floor.clashes(self.plant))
