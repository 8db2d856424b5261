"""One order's steps as a planner follows them: its routing, with its marks and its published times."""

from dataclasses import dataclass

from plant.data import RoutingStep
from plant.models import Order
from scheduling.engine.operations import PLANNED, Operation
from scheduling.models import Mark, Schedule
from scheduling.services.own_routings import differs_from_today, own_routing
from scheduling.services.published import Today, published_schedule
from scheduling.services.standings import Standings


@dataclass(frozen=True)
class StepProgress:
    """`rows` are its alternatives. `planned` is in the published schedule, if that has it."""

    plan: str
    step: float
    rows: list[RoutingStep]
    is_added: bool
    mark: Mark | None
    planned: Operation | None

    @property
    def state(self) -> str:
        return self.mark.state if self.mark else PLANNED


@dataclass(frozen=True)
class OrderProgress:
    order: Order
    schedule: Schedule | None
    steps: list[StepProgress]
    has_own_routing: bool
    keeps_older_routing: bool


def progress_of(order: Order) -> OrderProgress:
    standings = Standings(order.plant, order)
    standing = standings.by_order.get(order.pk)
    schedule = published_schedule(order.plant)
    operations = Today(schedule).operations(order=order.code) if schedule else []
    planned = {(op.plan, op.step): op for op in operations}
    marks = standing.marks if standing else {}
    kept = standing.steps if standing else []
    added = {row.step for row in kept if row.added_after is not None}
    alternatives: dict[tuple[str, float], list[RoutingStep]] = {}
    for row in own_routing(order):
        alternatives.setdefault((row.plan, row.step), []).append(row)
    steps = [
        StepProgress(
            plan=plan,
            step=step,
            rows=rows,
            is_added=step in added,
            mark=marks.get(step),
            planned=planned.get((plan, step)),
        )
        for (plan, step), rows in sorted(alternatives.items())
    ]
    return OrderProgress(
        order=order,
        schedule=schedule,
        steps=steps,
        has_own_routing=standing is not None,
        keeps_older_routing=standing is not None and differs_from_today(standings, standing),
    )
