"""The routing that an order follows, and which of its rows count. A blank time is not zero."""

from collections.abc import Sequence
from dataclasses import replace

import networkx as nx

from plant.data import Order, Plan, PlantData, RoutingStep, plans_of
from plant.errors import InputError
from plant.text import code_key, listed, tidy
from scheduling.engine.operations import Operation, Pin
from scheduling.engine.settings import Situation


def plans_for(plant: PlantData, situation: Situation, order: Order) -> dict[str, Plan]:
    """The order's own routing if it has one, or else its part's."""
    if order.code in situation.routings:
        return plans_of(situation.routings[order.code])
    return plant.plans[order.part]


def rows_for(plant: PlantData, situation: Situation, order: Order) -> Sequence[RoutingStep]:
    return situation.routings.get(order.code, plant.rows_by_part.get(order.part, ()))


def work_minutes(row: RoutingStep, order: Order, saving: float) -> tuple[float, float, float]:
    """The run, the setup, and the setup after a job of the same family."""
    setup = row.setup_minutes or 0.0
    return row.run_for(order.quantity), setup, setup * (1 - saving)


def has_work(row: RoutingStep) -> bool:
    return bool(row.run_minutes or row.setup_minutes)


def is_timed(row: RoutingStep) -> bool:
    """A setup alone counts, as a time for the whole lot."""
    return row.run_minutes is not None or has_work(row)


def best_timed(alternatives: Sequence[RoutingStep]) -> list[RoutingStep]:
    """Those with a run time; failing that, those with a setup; failing that, all."""
    with_run = [row for row in alternatives if row.run_minutes is not None]
    return with_run or [row for row in alternatives if has_work(row)] or list(alternatives)


def alternatives_of(rows: Sequence[RoutingStep], placed: Operation | Pin) -> list[RoutingStep]:
    return [row for row in rows if (row.plan, row.step) == (placed.plan, placed.step)]


def _on_like_machine(
    plant: PlantData, alternatives: list[RoutingStep], machine: str
) -> RoutingStep | None:
    types = {machine.code: code_key(machine.machine_type) for machine in plant.machines}
    wanted = types.get(machine)
    alike = [row for row in alternatives if wanted and types.get(row.machine) == wanted]
    return next(iter(best_timed(alike)), None)


def row_among(
    plant: PlantData, rows: Sequence[RoutingStep], placed: Operation | Pin
) -> RoutingStep | None:
    """The row for a step on its machine, or else for one of that machine's type.

    So work that is pinned or under way stays where it is when its step moves to a like machine.
    A row with a blank time gives way to the step's first timed one.
    """
    alternatives = alternatives_of(rows, placed)
    found = next((row for row in alternatives if row.machine == placed.machine), None)
    found = found or _on_like_machine(plant, alternatives, placed.machine)
    if found is None:
        return None
    timed = best_timed(alternatives)
    if found not in timed:
        found = timed[0]
    return found if found.machine == placed.machine else replace(found, machine=placed.machine)


def row_for(plant: PlantData, part: str, placed: Operation | Pin) -> RoutingStep | None:
    """`row_among` the part's rows of today."""
    return row_among(plant, plant.rows_by_part[part], placed)


def precedences(part: str, plan: Plan) -> dict[float, list[float]]:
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
