"""The routing of one order: the one that it started with, its added steps, and updating it."""

import math

from django.db import transaction

from plant.data import LARGEST_NUMBER, RoutingStep
from plant.errors import InputError
from plant.models import Change, Machine, Order, Topic, User
from plant.text import clean_text, listed, tidy
from scheduling.engine.operations import PLANNED
from scheduling.models import TravellerStep
from scheduling.services.mark_book import MarkBook
from scheduling.services.precedence import all_after, put_after, waits_of
from scheduling.services.standings import Standing, Standings, insert_all

# An added step is numbered between two others, with as few decimals as will do.
_MOST_DECIMALS = 6


def own_routing(order: Order) -> list[RoutingStep]:
    """Its part's routing of today, as adopted, until it starts or has a step added."""
    standings = Standings(order.plant, order)
    if standing := standings.by_order.get(order.pk):
        return standings.routing(standing)
    return [row for rows in standings.todays_plans(order).values() for row in rows]


def _todays_plan(standings: Standings, standing: Standing) -> list[RoutingStep]:
    """The one that the order is on, or else the usual one."""
    plans = standings.todays_plans(standing.order)
    return plans.get(standing.traveller.plan) or next(iter(plans.values()), [])


def differs_from_today(standings: Standings, standing: Standing) -> bool:
    """Whether updating its routing would change a step that is not done."""
    today = _todays_plan(standings, standing)
    if standing.is_finished or not today:
        return False
    dropped = standing.marks.keys() - {row.step for row in today}
    settled = standing.done | dropped
    kept = (standings.plain_row(standing, row) for row in standing.steps if row.added_after is None)
    return {row for row in kept if row.step not in settled} != {
        row for row in today if row.step not in settled
    }


def keeps_older_routing(order: Order) -> bool:
    standings = Standings(order.plant, order)
    standing = standings.by_order.get(order.pk)
    return standing is not None and differs_from_today(standings, standing)


@transaction.atomic
def update_routing(order: Order, user: User | None) -> None:
    """The order takes its part's routing of today for what is left. Marks and added steps stay."""
    order.plant.lock()
    standings = Standings(order.plant, order)
    standing = standings.by_order.get(order.pk)
    if standing is None:
        return
    if standing.is_finished:
        raise InputError(f"Order {order} is finished. If it needs more work, add a step to it.")
    today = _todays_plan(standings, standing)
    if not today:
        raise InputError(f"Part {order.part} has no routing.")
    steps = {row.step for row in today}
    added = {row.step for row in standing.steps if row.added_after is not None}
    if taken := sorted(steps & added):
        raise InputError(
            f"Step {listed(map(tidy, taken))} was added to order {order}, and the routing of "
            f"{order.part} now has that number too. Give the part's step another."
        )
    traveller = standing.traveller
    staying = added | (standing.marks.keys() - steps)
    traveller.steps.exclude(step__in=staying).delete()
    rows = standings.kept_rows(today)
    for row in rows:
        row.traveller = traveller
    insert_all(TravellerStep, rows)
    traveller.plan = today[0].plan
    traveller.save(update_fields=["plan"])
    order.pins.exclude(step__in=steps | added).delete()
    order.pins.update(plan=traveller.plan)
    _note(order, user, {"routing": ["as it started", "as it is today"]})


def _number_after(after: float, steps: set[float]) -> float:
    following = min((step for step in steps if step > after), default=math.inf)
    middle = (after + min(following, math.floor(after) + 1)) / 2
    for decimals in range(1, _MOST_DECIMALS + 1):
        if after < round(middle, decimals) < min(following, math.floor(after) + 1):
            return round(middle, decimals)
    raise InputError(f"No step number is left right after {tidy(after)}.")


@transaction.atomic
def add_step(
    order: Order,
    after: float,
    machine: Machine,
    run_minutes: float | None,
    setup_minutes: float | None,
    operation: str,
    user: User | None,
) -> float:
    """Add a step, such as rework, to this order alone, and return its number.

    `run_minutes` are for a piece. What waited for step `after` waits for the new one. After 0, it
    is first.
    """
    times = [minutes for minutes in (run_minutes, setup_minutes) if minutes is not None]
    if not times or not all(0 <= minutes <= LARGEST_NUMBER for minutes in times):
        raise InputError("Give the step's run or setup minutes, as 0 or more.")
    order.plant.lock()
    book = MarkBook(order.plant, only=order)
    standing = book.standing(order, {after} if after else set())
    waits = waits_of(book.standings.routing(standing))
    step = _number_after(after, set(waits))
    put_after(waits, step, after)
    if begun := standing.marks.keys() & all_after(waits, step):
        raise InputError(
            f"Step {tidy(max(begun))} of order {order} has begun. Add the new step after that."
        )
    book.standings.save_opened()
    standing.traveller.steps.create(
        step=step,
        machine=machine,
        machine_code=machine.code,
        operation=clean_text(operation),
        run_minutes=run_minutes,
        setup_minutes=setup_minutes,
        added_after=after,
    )
    _note(order, user, {f"step {tidy(step)}": [None, f"added on {machine}"]})
    return step


@transaction.atomic
def remove_step(order: Order, step: float, user: User | None) -> None:
    """Remove a step that was added to the order and has not begun."""
    order.plant.lock()
    book = MarkBook(order.plant, only=order)
    standing = book.standing(order, {step})
    row = next(row for row in standing.steps if row.step == step)
    if row.added_after is None:
        raise InputError(
            f"Step {tidy(step)} of order {order} is its part's. Only an added step can be removed."
        )
    if step in standing.marks:
        raise InputError(
            f"Step {tidy(step)} of order {order} has begun. If it has not, mark it {PLANNED} first."
        )
    standing.traveller.steps.filter(added_after=step).update(added_after=row.added_after)
    standing.steps.remove(row)
    row.delete()
    order.pins.filter(step=step).delete()
    book.release_if_untouched(standing)
    book.save(user)
    _note(order, user, {f"step {tidy(step)}": [f"added on {row.machine_code}", None]})


def _note(order: Order, user: User | None, values: dict[str, list[str | None]]) -> None:
    order.plant.note_change(Topic.ORDERS)
    Change.objects.create(
        plant=order.plant,
        user=user,
        action="changed",
        kind=str(order._meta.verbose_name),
        subject=order.code,
        values=values,
    )
