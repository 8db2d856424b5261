"""Record what has happened on the shop floor. The next schedule honours it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from plant.calendars import WEEK
from plant.errors import InputError
from plant.models import Change, Machine, Order, Plant, User
from plant.text import tidy
from scheduling.engine.operations import DONE, PLANNED, STARTED
from scheduling.models import Mark
from scheduling.services.mark_book import MarkBook
from scheduling.services.precedence import all_after, all_before, waits_of
from scheduling.services.published import required_schedule
from scheduling.services.standings import Standing


@dataclass(frozen=True)
class Report:
    """What the floor says of one step. `at` is on the plant's wall clock."""

    order: Order
    step: float
    state: str
    at: datetime | None = None
    machine: Machine | None = None
    pieces: float | None = None


def _now() -> datetime:
    return timezone.now().replace(second=0, microsecond=0)


def _likely_moment(book: MarkBook, standing: Standing, mark: Mark, state: str) -> datetime:
    """Now, if the schedule is running now or lacks the step, and otherwise as planned."""
    if book.schedule is None or mark.step not in book.planned[standing.order.code]:
        return _now()
    # Work may well run late: by the schedule's own length, and a week more.
    if 0 <= book.schedule.clock.minutes_at(_now()) <= 2 * book.schedule.makespan + WEEK:
        return _now()
    return mark.start if state == STARTED else mark.end


def _instant(book: MarkBook, at: datetime, not_before: datetime | None) -> datetime:
    """A time in the hour that the clocks repeat is in its second pass if the first is too early."""
    first = book.clock.instant_of(at)
    second = book.clock.instant_of(at.replace(fold=1))
    return second if not_before and first < not_before <= second else first


def _start(
    mark: Mark, moment: datetime | None, pieces: float | None, is_new: bool, now: datetime
) -> None:
    """On a step that had begun, a later time with a count of pieces is the time of the count."""
    is_count = pieces is not None and not is_new and moment is not None and moment > mark.start
    if moment and not is_count:
        mark.end = moment + (mark.end - mark.start)
        mark.start = moment
    if is_count:
        mark.counted_at = moment
    elif pieces is not None and pieces != mark.pieces:
        mark.counted_at = now if now > mark.start else None
    mark.state = STARTED


def _finish(mark: Mark, moment: datetime) -> None:
    if mark.state == STARTED:
        # A count of the pieces so far says nothing of how many there were in the end.
        mark.pieces = None
        mark.counted_at = None
    mark.state = DONE
    mark.start = min(mark.start, moment)
    mark.end = moment


def _check(report: Report) -> None:
    if report.state not in (STARTED, DONE, PLANNED):
        raise InputError(f"A step is {STARTED}, {DONE} or {PLANNED}.")
    if report.pieces is not None and not 0 <= report.pieces < math.inf:
        raise InputError("The pieces must be a number, 0 or more.")


def _take_back(book: MarkBook, report: Report) -> None:
    """The steps that wait for it go back too."""
    standing = book.standing(report.order, {report.step})
    waits = waits_of(book.standings.routing(standing))
    book.remove(standing, [report.step, *all_after(waits, report.step)])


def _enter(book: MarkBook, report: Report) -> None:
    standing = book.standing(report.order, {report.step})
    rows = book.standings.routing(standing)
    earlier = all_before(waits_of(rows), report.step)
    known = [standing.marks[step] for step in earlier if step in standing.marks]
    ready = max((each.end if each.state == DONE else each.start for each in known), default=None)
    is_new = report.step not in standing.marks
    mark = book.mark(standing, rows, report.step, report.machine)
    moment = None
    if report.at:
        is_ending = report.state == DONE and not is_new
        moment = _instant(book, report.at, mark.start if is_ending else ready)
    if report.state == STARTED and mark.state == DONE and moment == mark.start:
        # Its start is reported once more, which does not undo its end.
        return
    if moment is None and (is_new or (report.state, mark.state) == (DONE, STARTED)):
        moment = _likely_moment(book, standing, mark, report.state)
    if report.state == STARTED:
        now = _likely_moment(book, standing, mark, STARTED)
        _start(mark, moment, report.pieces, is_new, now)
    elif moment:
        if is_new:
            if report.step not in book.planned[report.order.code]:
                mark.start = moment - (mark.end - mark.start)
            mark.start = max(mark.start, ready or mark.start)
        _finish(mark, moment)
    if report.pieces is not None:
        mark.pieces = report.pieces
    _finish_earlier(book, standing, earlier, mark.start)


def _finish_earlier(
    book: MarkBook, standing: Standing, steps: list[float], latest: datetime
) -> None:
    """They are taken to have gone as planned, but to have ended by `latest`."""
    done = standing.done
    steps = [step for step in steps if step not in done]
    rows = book.standings.routing(standing) if steps else []
    for step in steps:
        is_guess = step not in standing.marks and step not in book.planned[standing.order.code]
        mark = book.mark(standing, rows, step)
        if is_guess:
            length = mark.end - mark.start
            mark.start = latest - length
            mark.end = latest
            latest = mark.start
        _finish(mark, min(mark.end, latest))


def enter_report(book: MarkBook, report: Report) -> None:
    """Nothing is stored until the book is saved. A report that is refused leaves it as it was."""
    _check(report)
    if report.state == PLANNED:
        _take_back(book, report)
    else:
        _enter(book, report)


@transaction.atomic
def mark_step(
    order: Order,
    step: float,
    state: str,
    at: datetime | None,
    user: User | None,
    machine: Machine | None = None,
    pieces: float | None = None,
) -> None:
    """The steps that it waits for count as done. Back to planned, those that wait for it go back.

    With no time it is now, if the schedule is running now, and otherwise as planned.
    Repeating a mark changes nothing.
    """
    order.plant.lock()
    book = MarkBook(order.plant, only=order)
    was = book.state_of(order, step)
    enter_report(book, Report(order, step, state, at, machine, pieces))
    if book.save(user):
        Change.note(order.plant, "changed", order, {f"step {tidy(step)}": [was, state]})


@transaction.atomic
def mark_steps(plant: Plant, reports: Iterable[Report], user: User | None) -> int:
    """Like `mark_step` for each in turn, but quick for thousands. Returns how many steps change."""
    plant.lock()
    book = MarkBook(plant)
    for report in reports:
        enter_report(book, report)
    changed = book.save(user)
    if changed:
        Change.note(plant, "marked", plant, {"steps": [None, changed]})
    return changed


@transaction.atomic
def mark_as_planned_until(plant: Plant, until: datetime, user: User | None) -> int:
    """Take it that the published schedule was followed up to then. Returns how many steps that marks."""
    plant.lock()
    schedule = required_schedule(plant)
    book = MarkBook(plant, schedule=schedule)
    moment = _instant(book, until, schedule.clock.zero)
    count = 0
    for order in plant.orders.select_related("part"):
        count += _follow_plan(book, order, moment)
    book.save(user)
    Change.note(plant, "marked", schedule, {"as planned until": [None, f"{until:%Y-%m-%d %H:%M}"]})
    return count


def _follow_plan(book: MarkBook, order: Order, moment: datetime) -> int:
    planned = book.planned[order.code]
    standing = book.standings.by_order.get(order.pk)
    if not any(book.planned_span(op)[0] < moment for op in planned.values()) and not standing:
        return 0
    if standing is None:
        standing = book.open_as_published(order)
    if standing is None or (standing.is_finished and standing.marks):
        return 0
    rows = book.standings.routing(standing)
    steps = {row.step for row in rows}
    count = 0
    for step, op in planned.items():
        known = standing.marks.get(step)
        if step not in steps or (known and known.state == DONE):
            continue
        if (known.start if known else book.planned_span(op)[0]) >= moment:
            continue
        mark = book.mark(standing, rows, step)
        if known and op.state == STARTED:
            # The schedule knew that it had begun, and worked out its end from what was left.
            mark.end = max(mark.start, book.planned_span(op)[1])
        if mark.end <= moment:
            _finish(mark, mark.end)
        else:
            mark.state = STARTED
        count += 1
    return count
