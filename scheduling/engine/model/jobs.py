"""Each order's remaining work, with every reason for which it cannot be scheduled refused by name."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache

import networkx as nx

from plant.data import Order, PlantData, RoutingStep
from plant.errors import InputError
from plant.text import code_key, listed, tidy
from scheduling.engine.operations import PLANNED, Operation, Pin
from scheduling.engine.settings import Situation


@dataclass(frozen=True)
class Step:
    """A step still to start, with the routing rows that can do it.

    `waits_for` holds positions among its plan's steps, which are in an order that honours them.
    """

    options: list[RoutingStep]
    waits_for: list[int]
    pin: Pin | None = None


@dataclass(frozen=True)
class Job:
    """An order, with the steps left on each plan that it may still follow."""

    order: Order
    plans: list[list[Step]]
    begun: list[Operation]


def work_minutes(row: RoutingStep, order: Order, saving: float) -> tuple[float, float, float]:
    """The run, the setup, and the setup after a job of the same family."""
    setup = row.setup_minutes or 0.0
    return (row.run_minutes or 0.0) * order.quantity, setup, setup * (1 - saving)


def row_for(plant: PlantData, part: str, placed: Operation | Pin) -> RoutingStep | None:
    """The routing row for a step on its machine, or else for one of that machine's type.

    So work that is pinned or under way stays where it is when its step moves to a like machine.
    """
    step = (placed.plan, placed.step)
    rows = [row for row in plant.rows_by_part[part] if (row.plan, row.step) == step]
    for row in rows:
        if row.machine == placed.machine:
            return row
    types = {machine.code: code_key(machine.machine_type) for machine in plant.machines}
    wanted = types.get(placed.machine)
    for row in rows:
        if wanted and types[row.machine] == wanted:
            return replace(row, machine=placed.machine)
    return None


def _precedences(part: str, plan: list[list[RoutingStep]]) -> dict[float, list[float]]:
    """What each step waits for, with the steps in an order that honours that."""
    waits: dict[float, list[float]] = {}
    previous: list[float] = []
    for rows in plan:
        step = rows[0].step
        words = [word for row in rows for word in row.after.split()]
        if words:
            waits[step] = sorted({float(word) for word in words if word != "none"})
        else:
            waits[step] = previous
        previous = [step]
    links = [(earlier, step) for step, awaited in waits.items() for earlier in awaited]
    if all(earlier in waits and earlier < step for earlier, step in links):
        return waits
    graph = nx.DiGraph(waits).reverse()
    if unknown := sorted(set(graph) - set(waits)):
        raise InputError(
            f"A step of part {part} waits for step {tidy(unknown[0])}, which its plan does not have."
        )
    if not nx.is_directed_acyclic_graph(graph):
        circle = listed((tidy(step) for step, _ in nx.find_cycle(graph)), 12)
        raise InputError(
            f"Steps {circle} of part {part} wait for each other in a circle. Change their 'after'."
        )
    return {step: waits[step] for step in nx.lexicographical_topological_sort(graph)}


def _remaining(
    plant: PlantData,
    order: Order,
    plan: list[list[RoutingStep]],
    waits: dict[float, list[float]],
    begun: set[float],
    pins: list[Pin],
) -> list[Step]:
    rows = {step[0].step: step for step in plan}
    pinned = {pin.step: pin for pin in pins}
    to_start = [step for step in waits if step not in begun]
    position = {step: index for index, step in enumerate(to_start)}
    for pin in pins:
        pinned_row = row_for(plant, order.part, pin)
        if pinned_row is None:
            raise InputError(
                f"Step {tidy(pin.step)} of order {order.code} is pinned to {pin.machine}, "
                "which its routing does not allow. Remove the pin."
            )
        rows[pin.step] = [pinned_row]
    steps = []
    for step in to_start:
        waits_for = [position[earlier] for earlier in waits[step] if earlier in position]
        steps.append(Step(rows[step], waits_for, pinned.get(step)))
    return steps


def _refuse_untimed(plant: PlantData) -> None:
    unrouted = []
    untimed = []
    for order in plant.orders:
        rows = plant.rows_by_part[order.part]
        if not rows:
            unrouted.append(f"{order.code} ({order.part})")
        elif all(row.run_minutes is None and row.setup_minutes is None for row in rows):
            untimed.append(f"{order.code} ({order.part})")
    reasons = []
    if unrouted:
        reasons.append(f"These orders are for parts with no routing: {listed(unrouted, 10)}.")
    if untimed:
        reasons.append(
            f"These orders are for parts whose routing has no times: {listed(untimed, 10)}."
        )
    if reasons:
        raise InputError(" ".join(reasons))


def jobs_of(plant: PlantData, situation: Situation) -> list[Job]:
    if not plant.orders:
        raise InputError("The plant has no orders. Add or import some first.")
    _refuse_untimed(plant)
    begun: dict[str, list[Operation]] = defaultdict(list)
    pins: dict[str, list[Pin]] = defaultdict(list)
    for operation in situation.previous:
        if operation.state != PLANNED:
            begun[operation.order].append(operation)
    for pin in situation.pins:
        if pin.step not in [operation.step for operation in begun[pin.order]]:
            pins[pin.order].append(pin)
    waits = cache(lambda part, plan: _precedences(part, plant.plans[part][plan]))
    jobs = []
    for order in plant.orders:
        plans = plant.plans[order.part]
        own_pins = pins[order.code]
        done = begun[order.code]
        held = {operation.plan for operation in done} | {pin.plan for pin in own_pins}
        if len(held) > 1:
            raise InputError(
                f"Order {order.code} is held to two plans, {listed(sorted(held))}. Remove a pin."
            )
        if held - plans.keys():
            raise InputError(
                f"Order {order.code} is under way or pinned on a plan that {order.part} no longer has."
            )
        steps = {operation.step for operation in done}
        remaining = [
            _remaining(plant, order, plans[name], waits(order.part, name), steps, own_pins)
            for name in held or plans
        ]
        jobs.append(Job(order, remaining, done))
    return jobs
