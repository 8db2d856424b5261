"""A plant's marks while they are being changed: read once, and written once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from operator import attrgetter

from django.utils import timezone

from plant.calendars import Clock
from plant.data import RoutingStep
from plant.errors import InputError
from plant.models import Machine, Order, Plant, Topic, User
from plant.storage.store import batches
from plant.text import tidy
from scheduling.engine.operations import DONE, PLANNED, STARTED, Operation
from scheduling.models import Mark, Schedule, Traveller
from scheduling.services.free_copies import put_on_free_copies
from scheduling.services.published import Today, published_schedule
from scheduling.services.standings import Standing, Standings, insert_all

_CHANGING = [
    "state",
    "start",
    "end",
    "machine_id",
    "machine_code",
    "copy",
    "setup",
    "run_minutes",
    "load_size",
    "wait",
    "pieces",
    "counted_at",
]
_values_of = attrgetter(*_CHANGING)
# Absurd work would otherwise end beyond the last date that can be stored.
_LONGEST_MINUTES = 100 * 365 * 24 * 60


def _row_on(rows: list[RoutingStep], machine: str | None) -> RoutingStep:
    """The step's row for that machine, or else its first with a time."""
    return min(
        rows,
        key=lambda row: (
            row.run_minutes is None and row.setup_minutes is None,
            row.machine != machine,
        ),
    )


class MarkBook:
    """Make it with the plant locked. With `only`, it reads that order's marks alone."""

    def __init__(
        self, plant: Plant, only: Order | None = None, schedule: Schedule | None = None
    ) -> None:
        self.plant = plant
        self.standings = Standings(plant, only)
        self.schedule = schedule or published_schedule(plant)
        self.clock = Clock(datetime(2000, 1, 1), plant.time_zone)
        # The published operations, by today's code of their order and by step.
        self.planned: dict[str, dict[float, Operation]] = defaultdict(dict)
        self._today = Today(self.schedule) if self.schedule else None
        self._read_schedule(only)
        pins = only.pins.all() if only else plant.pins.all()
        self._pins = {(pin.order_id, pin.step): pin for pin in pins.select_related("machine")}
        self._pinned_plans = {pin.order_id: pin.plan for pin in self._pins.values()}
        # Each mark that was handed out, with its order and the values that it had.
        self._touched: dict[tuple[int, float], tuple[Standing, Mark, tuple | None]] = {}
        # Of those, the ones on a machine for which the published schedule names no copy.
        self._without_copy: set[tuple[int, float]] = set()
        self._removed: list[int] = []
        self._emptied: list[int] = []

    def _read_schedule(self, only: Order | None) -> None:
        if self._today is None:
            return
        orders = self._today.orders
        states = {
            (orders[op.order].code, op.step): op.state
            for op in self._today.schedule.operations
            if op.state != PLANNED and op.order in orders
        }
        for op in self._today.operations(order=only.code if only else None):
            state = states.get((op.order, op.step))
            self.planned[op.order][op.step] = replace(op, state=state) if state else op

    def planned_span(self, op: Operation) -> tuple[datetime, datetime]:
        assert self.schedule is not None
        return self.schedule.clock.instant(op.start), self.schedule.clock.instant(op.end)

    def state_of(self, order: Order, step: float) -> str:
        standing = self.standings.by_order.get(order.pk)
        return standing.marks[step].state if standing and step in standing.marks else PLANNED

    def _likely_plans(self, order: Order) -> list[list[RoutingStep]]:
        """Its part's plans of today: the pinned one, the published one, and then the others."""
        plans = self.standings.todays_plans(order)
        published = next((op.plan for op in self.planned[order.code].values()), None)
        pinned = self._pinned_plans.get(order.pk)
        names = sorted(plans, key=lambda name: (name != pinned, name != published))
        return [plans[name] for name in names]

    def standing(self, order: Order, steps: set[float]) -> Standing:
        """The order's, opened if need be on a plan that has these steps."""
        if standing := self.standings.by_order.get(order.pk):
            if steps <= {row.step for row in standing.steps}:
                return standing
        else:
            for rows in self._likely_plans(order):
                if steps <= {row.step for row in rows}:
                    return self.standings.open(order, rows)
            if self._today and steps and steps <= self.planned[order.code].keys():
                rows = self._today.routing_then(order)
                if steps <= {row.step for row in rows}:
                    return self.standings.open(order, rows)
        if not steps:
            raise InputError(f"Order {order} is for a part with no routing.")
        raise InputError(f"The routing of order {order} has no step {tidy(min(steps))}.")

    def open_as_published(self, order: Order) -> Standing | None:
        """On the steps that the published schedule gave it, even if its part has others by now."""
        assert self._today is not None
        planned = self.planned[order.code]
        rows = self.standings.todays_plans(order).get(next(iter(planned.values())).plan, [])
        if {row.step for row in rows} != planned.keys():
            rows = self._today.routing_then(order) or rows
        return self.standings.open(order, rows) if rows else None

    def mark(
        self,
        standing: Standing,
        routing: list[RoutingStep],
        step: float,
        machine: Machine | None = None,
    ) -> Mark:
        """The step's mark, to be changed. A new one is as planned, and has no state yet."""
        rows = [row for row in routing if row.step == step]
        mark = standing.marks.get(step)
        before = _values_of(mark) if mark else None
        if mark is None:
            mark = standing.marks[step] = self._new_mark(standing, rows, machine)
        elif machine and machine.pk != mark.machine_id:
            end = mark.end
            self._put_on(mark, standing, _row_on(rows, machine.code), machine.code)
            if mark.state != STARTED:
                mark.end = end
        self._touched.setdefault((standing.order.pk, step), (standing, mark, before))
        return mark

    def _new_mark(
        self, standing: Standing, rows: list[RoutingStep], machine: Machine | None
    ) -> Mark:
        order = standing.order
        step = rows[0].step
        op = self.planned[order.code].get(step)
        if machine is None and (pin := self._pins.get((order.pk, step))):
            machine = pin.machine
        planned_machine = op.machine if op else None
        code = machine.code if machine else planned_machine or _row_on(rows, None).machine
        mark = Mark(
            plant_id=self.plant.pk,
            order_id=order.pk,
            order_code=order.code,
            part_code=order.part.code,
            plan=standing.traveller.plan,
            step=step,
            start=self.planned_span(op)[0] if op else timezone.now(),
        )
        is_routed = any(row.machine == code for row in rows)
        self._put_on(mark, standing, _row_on(rows, code if is_routed else planned_machine), code)
        if op and op.machine == code:
            mark.copy = op.copy
            self._without_copy.remove((order.pk, step))
            mark.setup = op.setup
            mark.end = self.planned_span(op)[1]
        return mark

    def _put_on(self, mark: Mark, standing: Standing, row: RoutingStep, machine: str) -> None:
        for name, value in self.standings.machines.link(machine).items():
            setattr(mark, name, value)
        mark.copy = 1
        self._without_copy.add((standing.order.pk, mark.step))
        mark.setup = row.setup_minutes or 0.0
        mark.quantity = standing.order.quantity
        mark.run_minutes = row.run_for(mark.quantity)
        mark.load_size = row.load_size
        mark.wait = row.wait_minutes or 0.0
        minutes = min(mark.setup + mark.run_minutes, _LONGEST_MINUTES)
        mark.end = mark.start + timedelta(minutes=minutes)

    def remove(self, standing: Standing, steps: Iterable[float]) -> None:
        for step in steps:
            self._touched.pop((standing.order.pk, step), None)
            mark = standing.marks.pop(step, None)
            if mark and mark.pk:
                self._removed.append(mark.pk)
        self.release_if_untouched(standing)

    def release_if_untouched(self, standing: Standing) -> None:
        """An order with no mark left, and no added step, follows its part's routing again."""
        if not standing.marks and all(row.added_after is None for row in standing.steps):
            del self.standings.by_order[standing.order.pk]
            if standing.traveller.pk:
                self._emptied.append(standing.traveller.pk)

    def save(self, user: User | None) -> int:
        """Returns how many marks were added, changed or removed."""
        self.standings.save_opened()
        in_hand = {key: mark for key, (_, mark, _) in self._touched.items()}
        unplaced = [mark for key, mark in in_hand.items() if key in self._without_copy]
        put_on_free_copies(self.plant, unplaced, list(in_hand.values()), self._removed)
        changed = []
        confirmed = set()
        for standing, mark, before in self._touched.values():
            if _values_of(mark) == before:
                continue
            if before and before[0] != DONE:
                mark.run_minutes = mark.run_for(standing.order.quantity)
                mark.quantity = standing.order.quantity
            mark.traveller_id = standing.traveller.pk
            mark.user_id = user.pk if user else None
            changed.append(mark)
            if standing.traveller.came_back:
                confirmed.add(standing.traveller.pk)
        for batch in batches(self._removed):
            Mark.objects.filter(pk__in=batch).delete()
        for batch in batches(self._emptied):
            Traveller.objects.filter(pk__in=batch).delete()
        for batch in batches(sorted(confirmed)):
            Traveller.objects.filter(pk__in=batch).update(came_back=False)
        insert_all(Mark, [mark for mark in changed if not mark.pk])
        Mark.objects.bulk_create(
            [mark for mark in changed if mark.pk],
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=[*_CHANGING, "quantity", "user_id"],
        )
        count = len(changed) + len(self._removed)
        if count:
            self.plant.note_change(Topic.ORDERS)
        return count
