"""Each order's remaining work, with every reason for which it cannot be scheduled refused by name."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import networkx as nx

from plant.data import Order, PlantData, RoutingStep
from plant.errors import InputError
from plant.text import listed, tidy
from scheduling.engine.settings import PLANNED, Operation, Pin, Situation


@dataclass(frozen=True)
class Step:
    """`waits_for` holds positions among its plan's steps, which are in an order that honours them."""

    options: list[RoutingStep]
    waits_for: list[int]
    pin: Pin | None = None


@dataclass(frozen=True)
class Job:
    order: Order
    plans: list[list[Step]]
    begun: list[Operation]


def work_minutes(row: RoutingStep, order: Order, saving: float) -> tuple[float, float, float]:
    """The run, the setup, and the setup after a job of the same family."""
    setup = row.setup_minutes or 0.0
    return (row.run_minutes or 0.0) * order.quantity, setup, setup * (1 - saving)


def _precedences(part: str, plan: list[list[RoutingStep]]) -> dict[float, list[float]]:
    """What each step waits for, with the steps in an order that honours that."""
    waits: dict[float, list[float]] = {}
    for before, step in zip([None, *plan], plan, strict=False):
        listed_steps = [word for row in step for word in row.after.split()]
        default = [before[0].step] if before and not listed_steps else []
        waits[step[0].step] = (
            sorted({float(word) for word in listed_steps if word != "none"}) or default
        )
    if all(
        earlier in waits and earlier < step
        for step, awaited in waits.items()
        for earlier in awaited
    ):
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
    order: Order,
    plan: list[list[RoutingStep]],
    waits: dict[float, list[float]],
    begun: set[float],
    pins: list[Pin],
) -> list[Step]:
    rows, pinned = {step[0].step: step for step in plan}, {pin.step: pin for pin in pins}
    position = {
        step: index for index, step in enumerate(step for step in waits if step not in begun)
    }
    for pin in pins:
        if pin.machine not in [row.machine for row in rows.get(pin.step, [])]:
            raise InputError(
                f"Step {tidy(pin.step)} of order {order.code} is pinned to {pin.machine}, "
                "which its routing does not allow. Remove the pin."
            )
    return [
        Step(
            [
                row
                for row in rows[step]
                if step not in pinned or row.machine == pinned[step].machine
            ],
            [position[earlier] for earlier in waits[step] if earlier in position],
            pinned.get(step),
        )
        for step in position
    ]


def _refuse_untimed(plant: PlantData) -> None:
    def is_untimed(part: str) -> bool:
        return all(
            row.run_minutes is None and row.setup_minutes is None
            for row in plant.rows_by_part[part]
        )

    unrouted = [f"{o.code} ({o.part})" for o in plant.orders if not plant.rows_by_part[o.part]]
    untimed = [
        f"{o.code} ({o.part})"
        for o in plant.orders
        if plant.rows_by_part[o.part] and is_untimed(o.part)
    ]
    reasons = [f"These orders are for parts with no routing: {listed(unrouted, 10)}."] * bool(
        unrouted
    )
    reasons += [
        f"These orders are for parts whose routing has no times: {listed(untimed, 10)}."
    ] * bool(untimed)
    if reasons:
        raise InputError(" ".join(reasons))


def jobs_of(plant: PlantData, situation: Situation) -> list[Job]:
    if not plant.orders:
        raise InputError("The plant has no orders. Add or import some first.")
    _refuse_untimed(plant)
    begun: dict[str, list[Operation]] = defaultdict(list)
    pins: dict[str, list[Pin]] = defaultdict(list)
    for operation in (operation for operation in situation.previous if operation.state != PLANNED):
        begun[operation.order].append(operation)
    for pin in situation.pins:
        if pin.step not in [operation.step for operation in begun[pin.order]]:
            pins[pin.order].append(pin)
    waits = cache(lambda part, plan: _precedences(part, plant.plans[part][plan]))
    jobs = []
    for order in plant.orders:
        plans, own, done = plant.plans[order.part], pins[order.code], begun[order.code]
        held = {operation.plan for operation in done} | {pin.plan for pin in own}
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
            _remaining(order, plans[name], waits(order.part, name), steps, own)
            for name in held or plans
        ]
        jobs.append(Job(order, remaining, done))
    return jobs
