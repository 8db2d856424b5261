"""Marks that cannot all be true. They stand as reported. Each text goes on from 'Order J1'."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from plant.text import amount, listed, tidy
from scheduling.engine.operations import DONE, NO_COPY
from scheduling.models import Mark
from scheduling.services.precedence import waits_of
from scheduling.services.standings import Standing, Standings

# The floor reports in whole minutes, and a schedule's own times are finer.
LEEWAY = timedelta(minutes=1)


def _is_done_after(mark: Mark, moment: datetime) -> bool:
    return mark.state == DONE and mark.end > moment + LEEWAY


def of_one_order(standings: Standings, standing: Standing) -> Iterator[str]:
    marks = standing.marks
    quantity = standing.order.quantity
    # A step that was done before its order shrank was not wrongly counted.
    if over := [
        mark for mark in marks.values() if (mark.pieces or 0) > max(quantity, mark.quantity)
    ]:
        yield (
            f"is for {amount(quantity)}, but has {listed(amount(mark.pieces or 0) for mark in over)} "
            f"pieces marked at step {listed(tidy(mark.step) for mark in over)}. Later steps are "
            f"planned for {amount(quantity)}: correct the count or the order."
        )
    if len(marks) < 2:
        return
    rows = standings.routing(standing)
    in_batches = {row.step for row in rows if row.transfer_size and row.transfer_size < quantity}
    for step, awaited in waits_of(rows).items():
        if step not in marks:
            continue
        for earlier in sorted(awaited & marks.keys() - in_batches):
            if _is_done_after(marks[earlier], marks[step].start):
                yield (
                    f"has step {tidy(earlier)} done after step {tidy(step)} began, although its "
                    "lot moves on whole. Both marks stand: correct the one that is wrong."
                )


def on_one_copy(standings: Standings) -> Iterator[tuple[str, str]]:
    """With its order's code, each step that is under way on a copy where another began before it."""
    running: dict[tuple[int, int], list[tuple[str, Mark]]] = defaultdict(list)
    for standing in standings.by_order.values():
        for mark in standing.marks.values():
            if mark.state != DONE and mark.machine_id and mark.copy != NO_COPY:
                running[mark.machine_id, mark.copy].append((standing.order.code, mark))
    inside = {machine.pk: machine for machine in standings.plant.machines.filter(outside=False)}
    for (machine_id, copy), own in running.items():
        if machine := inside.get(machine_id):
            place = f"copy {copy} of {machine}" if machine.copies > 1 else str(machine)
            (first_code, first), *others = sorted(own, key=lambda pair: (pair[1].start, pair[0]))
            for code, mark in others:
                text = (
                    f"has step {tidy(mark.step)} under way on {place}, where step "
                    f"{tidy(first.step)} of order {first_code} is under way too. Both are planned "
                    "to go on: mark the one that has ended, or correct its machine."
                )
                yield code, text
