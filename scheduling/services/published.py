"""A stored schedule in today's terms: its records are found by identity, not by code."""

from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any

from cells.services.swaps import as_adopted
from plant.calendars import Clock
from plant.data import RoutingStep
from plant.errors import InputError
from plant.models import Order, Plant
from plant.storage.snapshots import snapshot_data
from plant.text import tidy
from scheduling.engine.operations import PLANNED, Operation, Stint
from scheduling.models import Schedule, ScheduledMachine, ScheduledOperator, ScheduledOrder
from scheduling.services.standings import MachineCodes, Standings, insert_all


def published_schedule(plant: Plant) -> Schedule | None:
    return plant.schedules.filter(adopted=True).first()


def required_schedule(plant: Plant) -> Schedule:
    if schedule := published_schedule(plant):
        return schedule
    raise InputError("No schedule is published. Publish one first.")


class RecordIds:
    """The records behind a plant's codes. Take them with a run's data, before any is renamed."""

    def __init__(self, plant: Plant) -> None:
        self.orders = list(plant.orders.values_list("code", "pk", "part", "part__code"))
        self.machines = list(plant.machines.values_list("code", "pk"))
        self.operators = list(plant.operators.values_list("code", "pk"))

    def link(self, schedule: Schedule) -> None:
        """A record that was deleted during the run gets no link."""
        now = RecordIds(schedule.plant)
        order_ids = {pk: pk for _, pk, *_ in now.orders}
        part_ids = {pk: pk for _, _, pk, _ in now.orders}
        machine_ids = {pk: pk for _, pk in now.machines}
        plans = {op.order: op.plan for op in schedule.operations}
        orders = (
            ScheduledOrder(
                schedule=schedule,
                code=code,
                order_id=order_ids.get(pk),
                part_id=part_ids.get(part_id),
                part_code=part_code,
                plan=plans.get(code, ""),
            )
            for code, pk, part_id, part_code in self.orders
        )
        insert_all(ScheduledOrder, orders)
        machines = (
            ScheduledMachine(schedule=schedule, code=code, machine_id=machine_ids.get(pk))
            for code, pk in self.machines
        )
        insert_all(ScheduledMachine, machines)
        at_work = {stint.operator for op in schedule.operations for stint in op.crew}
        operator_ids = {pk: pk for _, pk in now.operators}
        operators = (
            ScheduledOperator(schedule=schedule, code=code, operator_id=operator_ids.get(pk))
            for code, pk in self.operators
            if code in at_work
        )
        insert_all(ScheduledOperator, operators)


@dataclass(frozen=True)
class _OrderToday:
    code: str
    part: str
    plan: str


class Today:
    """Puts a schedule into today's codes. Orders deleted since, or now for another part, drop out."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self._codes = MachineCodes(schedule.plant)
        self._machine_ids = dict(schedule.machine_links.values_list("code", "machine"))
        # Today's code of each person with work, or None if they have been deleted.
        self.operators: dict[str, str | None] = {}
        if schedule.has_people:
            self.operators = dict(schedule.operator_links.values_list("code", "operator__code"))
        links = schedule.order_links.filter(order__isnull=False).values_list(
            "code", "part", "order__part", "order__code", "part__code", "plan"
        )
        self.orders = {
            code: _OrderToday(*today)
            for code, part_then, part_now, *today in links
            if part_then == part_now
        }

    def machine(self, code: str) -> str:
        return self._codes.today(self._machine_ids.get(code), code)

    def crew(self, op: Operation) -> tuple[Stint, ...]:
        """The work of someone who has been deleted is nobody's."""
        for stint in op.crew:
            if self.operators.get(stint.operator) != stint.operator:
                return self._renamed(op.crew)
        return op.crew

    def _renamed(self, crew: tuple[Stint, ...]) -> tuple[Stint, ...]:
        return tuple(
            stint if code == stint.operator else replace(stint, operator=code)
            for stint in crew
            if (code := self.operators.get(stint.operator))
        )

    def operations(self, clock: Clock | None = None, order: str | None = None) -> list[Operation]:
        """All as planned, since only marks say what has begun. Times count on `clock`, if given."""
        if order is not None:
            codes = {then for then, today in self.orders.items() if today.code == order}
            stored = self.schedule.operations_of(codes, clock)
        else:
            stored = self.schedule.operations_on(clock) if clock else self.schedule.operations
        return [self.in_todays_codes(op) for op in stored if op.order in self.orders]

    def operations_using(
        self, machines: Container[str], people: Container[str], clock: Clock
    ) -> list[Operation]:
        """Only those that are on one of these machines, or have one of these people."""
        stored = self.schedule.operations_using(
            {code for code in self.schedule.machine_codes if self.machine(code) in machines},
            {code for code, today in self.operators.items() if today and today in people},
            clock,
        )
        return [self.in_todays_codes(op) for op in stored if op.order in self.orders]

    def in_todays_codes(self, op: Operation) -> Operation:
        """Most are as they were, and copying them all would take most of a large page's time."""
        today = self.orders[op.order]
        machine = self.machine(op.machine)
        crew = self.crew(op)
        then = (op.order, op.plan, op.machine, op.state, op.crew)
        if then == (today.code, today.plan, machine, PLANNED, crew):
            return op
        return replace(
            op, order=today.code, plan=today.plan, machine=machine, state=PLANNED, crew=crew
        )

    def order_rows(self) -> list[dict[str, Any]]:
        """The `orders` of its summary."""
        return [
            row | {"order": today.code, "part": today.part}
            for row in self.schedule.summary["orders"]
            if (today := self.orders.get(row["order"]))
        ]

    def routing_then(self, order: Order) -> list[RoutingStep]:
        """The plan that the schedule has the order on, as its part's routing was at the time."""
        link = self.schedule.order_links.filter(order=order).first()
        if link is None:
            return []
        data = snapshot_data(self.schedule.snapshot_id, "parts", "machines", "routings")
        rows = tuple(data.rows_by_part.get(link.part_code, ()))
        adopted = as_adopted(self.schedule.plant, replace(data, routings=rows))
        return [
            replace(row, machine=self.machine(row.machine))
            for row in adopted.routings
            if row.plan == link.plan
        ]


def as_they_stand(schedule: Schedule, order: str | None = None) -> list[Operation]:
    """The published operations in order of start, with what has been marked since laid over them.

    They have today's codes, and so has `order`.
    """
    plant = schedule.plant
    only = plant.orders.filter(code=order).first() if order else None
    marked = Standings(plant, only).operations(schedule.clock)
    operations = []
    for planned in Today(schedule).operations(order=order):
        op = marked.get((planned.order, planned.step), planned)
        operations.append(with_planned_crew(op, planned))
    return operations


def with_planned_crew(op: Operation, planned: Operation) -> Operation:
    """A mark names nobody, so a step on its planned machine is taken to have its planned people."""
    if op is planned or op.machine != planned.machine:
        return op
    return replace(op, crew=planned.crew)


def published_step(order: Order, step: float) -> tuple[Schedule, list[Operation], int]:
    schedule = required_schedule(order.plant)
    own = as_they_stand(schedule, order.code)
    for position, op in enumerate(own):
        if op.step == step:
            return schedule, own, position
    raise InputError(f"The published schedule has no step {tidy(step)} of order {order}.")
