"""Hold a step of the published schedule to a machine, and perhaps to a time."""

from datetime import datetime

from django.db import transaction

from plant.errors import InputError
from plant.models import Change, Machine, Order, Topic, User
from plant.text import code_key, tidy
from scheduling.engine.operations import PLANNED
from scheduling.models import Pin
from scheduling.services.own_routings import own_routing
from scheduling.services.published import published_step


def machines_for(order: Order, plan: str, step: float) -> list[str]:
    """Those that the step may be pinned to.

    They include the one that it is pinned to now, if the routing has since moved to its like.
    """
    types = {
        code: code_key(machine_type)
        for code, machine_type in order.plant.machines.values_list("code", "machine_type")
    }
    rows = [row for row in own_routing(order) if (row.plan, row.step) == (plan, step)]
    machines = [row.machine for row in rows if row.machine in types]
    for code in order.pins.filter(step=step).values_list("machine__code", flat=True):
        if code not in machines and types[code] and types[code] in map(types.get, machines):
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
    return store_pin(order, op.plan, step, machine, moment, user)


def store_pin(
    order: Order,
    plan: str,
    step: float,
    machine: Machine,
    start: datetime | None,
    user: User | None,
) -> Pin:
    """`start` is an instant. The caller counts the change."""
    plant = order.plant
    values = {"plant": plant, "plan": plan, "machine": machine, "start": start, "user": user}
    pin = Pin.objects.update_or_create(values, order=order, step=step)[0]
    Change.note(plant, "added", pin, {"machine": [None, machine.code]})
    return pin


@transaction.atomic
def unpin(pin: Pin) -> None:
    pin.plant.note_change(Topic.ORDERS)
    Change.note(pin.plant, "deleted", pin)
    pin.delete()
