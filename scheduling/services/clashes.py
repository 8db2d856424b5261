"""Facts that do not fit the plant's data or each other, each with what the schedule makes of it."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Count

from plant.calendars import Clock
from plant.models import Plant
from plant.text import amount, code_key, counted, listed, natural_key, tidy
from scheduling.engine.operations import DONE
from scheduling.services.contradictions import of_one_order, on_one_copy
from scheduling.services.own_routings import differs_from_today
from scheduling.services.standings import Standing, Standings

MOST_IN_NOTES = 20


@dataclass(frozen=True)
class Clash:
    order: str
    text: str


def clashes(plant: Plant, standings: Standings | None = None) -> list[Clash]:
    """`standings` are the whole plant's, if they have been read already."""
    standings = standings or Standings(plant)
    found = list(_of_marks_set_aside(plant, standings))
    for standing in standings.by_order.values():
        code = standing.order.code
        texts = [*_misfits(standings, standing), *of_one_order(standings, standing)]
        found += [Clash(code, f"Order {code} {text}") for text in texts]
    found += [Clash(code, f"Order {code} {text}") for code, text in on_one_copy(standings)]
    return sorted(found, key=lambda clash: natural_key(clash.order))


def clash_notes(plant: Plant) -> list[str]:
    texts = [clash.text for clash in clashes(plant)]
    if more := texts[MOST_IN_NOTES:]:
        rest = counted(len(more), "more clash is", "more clashes are")
        return [*texts[:MOST_IN_NOTES], f"{rest} listed with the shop floor's marks."]
    return texts


def _of_marks_set_aside(plant: Plant, standings: Standings) -> Iterator[Clash]:
    """Orders leave all the time, so a deleted one is named only until a later schedule is published.

    An order that has another's code, or another part, is named until it starts.
    """
    counting = {standing.traveller.pk for standing in standings.by_order.values()}
    marked = plant.travellers.filter(marks__isnull=False).values_list("pk", flat=True)
    if counting.issuperset(marked):
        return
    orders = {order.key: order for order in plant.orders.select_related("part")}
    published = plant.schedules.filter(adopted=True).only("created_at", "plant").first()
    links = published.order_links.filter(order=None) if published else None
    still_published = set(links.values_list("code", flat=True)) if links is not None else set()
    travellers = plant.travellers.select_related("order__part").annotate(count=Count("marks"))
    for traveller in travellers.filter(count__gt=0).order_by("pk"):
        if traveller.pk in counting:
            continue
        order = traveller.order or orders.get(code_key(traveller.order_code))
        marks = counted(traveller.count, "mark")
        if order is None:
            is_news = published is None or traveller.opened_at > published.created_at
            if is_news or traveller.order_code in still_published:
                yield Clash(
                    traveller.order_code,
                    f"Order {traveller.order_code} was deleted after work on it had begun. "
                    f"The history keeps its {marks}, and nothing more is planned for it.",
                )
        elif order.pk not in standings.by_order:
            was = "was begun as" if traveller.order else "has the code of a deleted order for"
            yield Clash(
                order.code,
                f"Order {order} {was} {amount(traveller.quantity)} of {traveller.part_code}, and is "
                f"now for {amount(order.quantity)} of {order.part}. It is planned from its first "
                f"step. The history keeps the {marks} of the earlier work.",
            )


def _misfits(standings: Standings, standing: Standing) -> Iterator[str]:
    """Each goes on from 'Order J1'."""
    order = standing.order
    marks = standing.marks.values()
    if_new = "If it is a new order, give it another code."
    if standing.traveller.came_back and marks:
        yield (
            "was deleted and has come back. It is taken to be the same order, "
            f"with its {counted(len(marks), 'mark')}. {if_new}"
        )
    if order.release and order.release != standing.traveller.release and marks:
        release = Clock(order.release, standings.plant.time_zone).zero
        if all(mark.state == DONE and mark.end <= release for mark in marks):
            yield f"is now released after the work that is marked on it, which stays done. {if_new}"
    if short := [mark for mark in marks if mark.state == DONE and mark.quantity < order.quantity]:
        made = min(mark.quantity for mark in short)
        yield (
            f"is now for {amount(order.quantity)}, but step "
            f"{listed(tidy(mark.step) for mark in short)} was done for {amount(made)}. The other "
            f"{amount(order.quantity - made)} are not planned there: give them an order of their own."
        )
    if standing.is_finished:
        return
    if gone := sorted({mark.machine_code for mark in marks if mark.machine_id is None}):
        yield f"has work marked on {listed(gone)}, which the plant no longer has. That work stands."
    to_start = [row for row in standing.steps if row.step not in standing.marks]
    stranded = [row for row in to_start if row.machine_id is None]
    for row in stranded:
        if row.added_after is not None:
            yield (
                f"has its added step {tidy(row.step)} on {row.machine_code}, which the plant no "
                "longer has. No schedule can be made until the step is removed or marked, or the "
                "machine is back."
            )
    if gone := sorted({row.machine_code for row in stranded if row.added_after is None}):
        yield (
            f"was still to visit {listed(gone)}, which the plant no longer has. It takes the "
            "step's other machines, or else those of its part's routing of today."
        )
    if differs_from_today(standings, standing):
        yield (
            f"keeps the routing that it started with, and that of {order.part} has changed since. "
            "Update the order's routing if the change is meant for it too."
        )
