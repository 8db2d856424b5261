"""Record what has happened on the shop floor, and pin steps. The next schedule honours both."""

from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from cells.services.swaps import routing_as_adopted
from plant.calendars import WEEK, Clock
from plant.errors import InputError
from plant.models import Change, Machine, Order, Plant, Topic, User
from plant.text import tidy
from scheduling.engine.model.jobs import row_for
from scheduling.engine.operations import DONE, PLANNED, STARTED, Operation
from scheduling.engine.operations import Pin as PinData
from scheduling.models import Mark, Pin, Schedule
from scheduling.services.situations import marked_operations, published_schedule


def _published(plant: Plant) -> Schedule:
    if schedule := published_schedule(plant):
        return schedule
    raise InputError("No schedule is published. Publish one first.")


def as_they_stand(schedule: Schedule, order: str | None = None) -> list[Operation]:
    """The published operations in order of start, with what has been marked since laid over them."""
    marked = marked_operations(schedule.plant, schedule.clock)
    own = (op for op in schedule.operations if order in (None, op.order))
    return [marked.get((op.order, op.step)) or replace(op, state=PLANNED) for op in own]


def published_step(order: Order, step: float) -> tuple[Schedule, list[Operation], int]:
    schedule = _published(order.plant)
    own = as_they_stand(schedule, order.code)
    for position, op in enumerate(own):
        if op.step == step:
            return schedule, own, position
    raise InputError(f"The published schedule has no step {tidy(step)} of order {order}.")


def _store(plant: Plant, clock: Clock, operations: list[Operation], user: User | None) -> None:
    orders, machines = (
        dict(records.values_list("code", "pk")) for records in (plant.orders, plant.machines)
    )
    marks = [
        Mark(
            plant=plant,
            order_id=orders[op.order],
            machine_id=machines[op.machine],
            user=user,
            plan=op.plan,
            step=op.step,
            state=op.state,
            copy=op.copy,
            setup=op.setup,
            start=clock.instant(op.start),
            end=clock.instant(op.end),
        )
        for op in operations
        if op.order in orders and op.machine in machines
    ]
    changing = ["state", "start", "end", "user"]
    Mark.objects.bulk_create(
        marks, update_conflicts=True, unique_fields=["order", "step"], update_fields=changing
    )
    plant.note_change(Topic.ORDERS)


def _done_by(op: Operation, latest: float) -> Operation:
    if op.state == DONE:
        return op
    return replace(op, state=DONE, start=min(op.start, latest), end=min(op.end, latest))


def _likely_moment(schedule: Schedule, op: Operation, state: str) -> float:
    """Now, if the schedule is running now, and otherwise as planned."""
    now = schedule.clock.minutes_at(timezone.now().replace(second=0, microsecond=0))
    # Work may well run late: by the schedule's own length, and a week more.
    if 0 <= now <= 2 * schedule.makespan + WEEK:
        return now
    return op.start if state == STARTED else op.end


@transaction.atomic
def mark_step(
    order: Order, step: float, state: str, at: datetime | None, user: User | None
) -> None:
    """The order's earlier steps count as done. Back to planned, its later ones go back too.

    With no time it is now, if the schedule is running now, and otherwise as planned.
    """
    order.plant.lock()
    schedule, own, position = published_step(order, step)
    clock = schedule.clock
    op = own[position]
    Change.note(order.plant, "changed", order, {f"step {tidy(step)}": [op.state, state]})
    if state == PLANNED:
        order.marks.filter(step__in=[later.step for later in own[position:]]).delete()
        order.plant.note_change(Topic.ORDERS)
        return
    moment = clock.minutes(at) if at else _likely_moment(schedule, op, state)
    if state == STARTED:
        op = replace(op, state=STARTED, start=moment, end=moment + op.end - op.start)
    else:
        op = replace(op, state=DONE, start=min(op.start, moment), end=moment)
    _store(
        order.plant, clock, [*(_done_by(earlier, op.start) for earlier in own[:position]), op], user
    )


@transaction.atomic
def mark_as_planned_until(plant: Plant, until: datetime, user: User | None) -> int:
    """Take it that the published schedule was followed up to then. Returns how many steps that marks."""
    plant.lock()
    schedule = _published(plant)
    moment = schedule.clock.minutes(until)
    begun = (op for op in as_they_stand(schedule) if op.start < moment and op.state != DONE)
    marked = [replace(op, state=DONE if op.end <= moment else STARTED) for op in begun]
    _store(plant, schedule.clock, marked, user)
    Change.note(plant, "marked", schedule, {"as planned until": [None, f"{until:%Y-%m-%d %H:%M}"]})
    return len(marked)


def machines_for(order: Order, plan: str, step: float) -> list[str]:
    """Those that the step may be pinned to.

    They include the one that it is pinned to now, if the routing has since moved to its like.
    """
    data = routing_as_adopted(order.part)
    machines = [row.machine for row in data.routings if (row.plan, row.step) == (plan, step)]
    for code in order.pins.filter(step=step).values_list("machine__code", flat=True):
        pin = PinData(order.code, plan, step, code, None)
        if code not in machines and row_for(data, order.part.code, pin):
            machines.append(code)
    return machines


@transaction.atomic
def pin_step(
    order: Order, step: float, machine: Machine, start: datetime | None, user: User | None
) -> Pin:
    plant = order.plant
    plant.note_change(Topic.ORDERS)
    schedule, own, position = published_step(order, step)
    op = own[position]
    if op.state != PLANNED:
        raise InputError(f"Step {tidy(step)} of order {order} is {op.state} already.")
    if machine.code not in machines_for(order, op.plan, step):
        raise InputError(
            f"The routing of {order.part} does not allow {machine} for step {tidy(step)}."
        )
    moment = schedule.clock.instant_of(start) if start else None
    values = {"plant": plant, "plan": op.plan, "machine": machine, "start": moment, "user": user}
    pin = Pin.objects.update_or_create(values, order=order, step=step)[0]
    Change.note(plant, "added", pin, {"machine": [None, machine.code]})
    return pin


@transaction.atomic
def unpin(pin: Pin) -> None:
    pin.plant.note_change(Topic.ORDERS)
    Change.note(pin.plant, "deleted", pin)
    pin.delete()
