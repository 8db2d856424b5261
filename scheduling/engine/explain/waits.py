"""What an operation waited for. Each cause in turn claims some of the time before it starts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from plant.calendars import Span
from plant.text import amount, counted, listed, tidy
from scheduling.engine.explain.placement import Placement, finish_of
from scheduling.engine.explain.spans import TOLERANCE, minutes_in
from scheduling.engine.operations import DONE, Operation


@dataclass(frozen=True)
class Wait:
    """`until` is when the last of its minutes ends. `behind` has the operations that it names."""

    cause: str
    minutes: float
    until: float
    text: str
    behind: list[Operation] = field(default_factory=list)


class Unexplained:
    """The time before an operation that no cause has claimed yet, as sorted spans."""

    def __init__(self, start: float) -> None:
        self.spans: list[Span] = [(0.0, start)]

    def claim(self, first: float, last: float) -> list[Span]:
        """Take out what is left between two moments, and return it."""
        claimed = []
        left = []
        for start, end in self.spans:
            claimed.append((max(start, first), min(end, last)))
            left += [(start, min(end, first)), (max(start, last), end)]
        self.spans = _lasting(left)
        return _lasting(claimed)

    def claim_all(self) -> list[Span]:
        return self.claim(0.0, float("inf"))


def _lasting(spans: list[Span]) -> list[Span]:
    return [(start, end) for start, end in spans if end - start > TOLERANCE]


def _wait(
    cause: str, spans: list[Span], text: str, behind: Iterable[Operation] = ()
) -> Wait | None:
    if not spans:
        return None
    minutes = minutes_in(spans)
    until = max(end for _, end in spans)
    return Wait(cause, tidy(round(minutes, 4)), tidy(round(until, 6)), text, list(behind))


def _release(at: Placement, time: Unexplained) -> Wait | None:
    text = f"The order is not released until {at.timeline.when(at.release)}."
    return _wait("release", time.claim(0.0, at.release), text)


def _component(at: Placement, time: Unexplained) -> Wait | None:
    last = at.component
    if last is None:
        return None
    finish = finish_of(last)
    text = f"Its component {last.order} is not finished until {at.timeline.when(finish)}."
    return _wait("component", time.claim(0.0, finish), text, [last])


def _earlier_step(at: Placement, time: Unexplained) -> Wait | None:
    previous = at.previous
    if previous is None:
        return None
    if at.supply.batch:
        text = (
            f"The first batch, of {counted(at.supply.batch, 'piece')}, is done in "
            f"{at.name_of(previous)} on {previous.machine} at {at.timeline.when(at.supply.done)}."
        )
        return _wait("first_batch", time.claim(0.0, at.supply.done), text, [previous])
    text = (
        f"The order does {at.name_of(previous)} first, on {previous.machine}, "
        f"and that ends at {at.timeline.when(previous.end)}."
    )
    return _wait("earlier_step", time.claim(0.0, previous.end), text, [previous])


def _what_comes(at: Placement) -> str:
    return "The first batch" if at.supply.batch else "The lot"


def _resting(at: Placement, time: Unexplained) -> Wait | None:
    if at.previous is None:
        return None
    text = (
        f"{_what_comes(at)} must wait {amount(at.previous.wait)} min after "
        f"{at.name_of(at.previous)}, until {at.timeline.when(at.supply.rested)}."
    )
    return _wait("wait", time.claim(0.0, at.supply.rested), text)


def _transfer(at: Placement, time: Unexplained) -> Wait | None:
    arrival = at.timeline.when(at.supply.arrived)
    text = f"{_what_comes(at)} comes from another cell, and arrives at {arrival}."
    return _wait("transfer", time.claim(0.0, at.supply.arrived), text)


def _later_batches(at: Placement, time: Unexplained) -> Wait | None:
    if at.previous is None:
        return None
    text = f"Started sooner, it would run out of pieces from {at.name_of(at.previous)}."
    return _wait("later_batches", time.claim(0.0, at.supply.enough), text, [at.previous])


def _closed_time(at: Placement, time: Unexplained) -> Wait | None:
    if not time.spans or not at.needs_machine:
        return None
    closed = at.timeline.open_time(at.op.machine).closed(time.spans[0][0], at.op.start)
    spans = [span for start, end in closed for span in time.claim(start, end)]
    if not spans:
        return None
    until = at.timeline.when(spans[-1][1])
    if len(spans) == 1:
        return _wait("closed", spans, f"{at.op.machine} is closed until {until}.")
    text = f"{at.op.machine} is closed {len(spans)} times meanwhile, last until {until}."
    return _wait("closed", spans, text)


def _machine_busy(at: Placement, time: Unexplained) -> Wait | None:
    spans = []
    holders = []
    for other in at.ahead_on_machine:
        if claimed := time.claim(other.start, other.end):
            spans += claimed
            holders.append(other)
    if not holders:
        return None
    last = max(holders, key=lambda other: other.end)
    until = at.timeline.when(last.end)
    if len(holders) == 1:
        text = f"{at.machine_name} is busy with {at.name_of(last)} until {until}."
    else:
        orders = listed(dict.fromkeys(other.order for other in holders))
        text = (
            f"{at.machine_name} is busy with {orders}. "
            f"The last is {at.name_of(last)}, until {until}."
        )
    return _wait("machine_busy", spans, text, holders)


def _nobody_free(at: Placement, time: Unexplained) -> Wait | None:
    spans = [span for start, end in at.unstaffed.spans for span in time.claim(start, end)]
    if not spans:
        return None
    people = at.timeline.people
    qualified = people.qualified(at.op.machine, at.op.copy)
    until = f"until {at.timeline.when(spans[-1][1])}"
    if len(spans) > 1:
        until = f"{len(spans)} times meanwhile, last {until}"
    present = [
        who
        for who in qualified
        if any(people.at_work(who).between(*span) > TOLERANCE for span in spans)
    ]
    if not present:
        text = f"Nobody who can run {at.machine_name} is at work {until}."
    elif len(qualified) == 1:
        text = f"Only {qualified[0]} can run {at.machine_name}, and is not free {until}."
    else:
        names = listed(qualified, most=4)
        text = f"{names} can run {at.machine_name}, and none of them is free {until}."
    last = people.last_work_before(at.op)
    behind = [last[1]] if present and last and last[0].end > spans[0][0] else []
    return _wait("operator", spans, text, behind)


def _pinned_time(at: Placement, time: Unexplained) -> Wait | None:
    if at.pin is None or at.pin.start is None:
        return None
    text = f"It is pinned to start at {at.timeline.when(at.pin.start)}."
    return _wait("pin", time.claim_all(), text)


def _sequence(at: Placement, time: Unexplained) -> Wait | None:
    """The machine stands idle, for work that comes first on it and is not there yet."""
    spans = []
    awaited = []
    for other in at.ahead_on_machine:
        if claimed := time.claim(0.0, other.start):
            spans += claimed
            awaited.append(other)
    names = listed(map(at.name_of, awaited), most=4)
    text = f"{at.machine_name} stands free for a while, but the schedule puts {names} on it first."
    return _wait("sequence", spans, text, awaited)


def _other_work_first(at: Placement, time: Unexplained) -> Wait | None:
    """Someone is free, but the person whom it is given to has other work before it."""
    last = at.timeline.people.last_work_before(at.op)
    if last is None:
        return None
    stint, other = last
    text = (
        f"The schedule gives it to {stint.operator}, who first works on {at.name_of(other)} "
        f"until {at.timeline.when(stint.end)}."
    )
    return _wait("operator_sequence", time.claim(0.0, stint.end), text, [other])


def _awaited_person(at: Placement, time: Unexplained) -> Wait | None:
    """Someone is free, but it is given to a person who is not there yet."""
    if not time.spans or not at.op.crew:
        return None
    operator = at.op.crew[0].operator
    away = at.timeline.people.at_work(operator).closed(time.spans[0][0], at.op.start)
    if not away:
        return None
    back = away[-1][1]
    text = f"The schedule gives it to {operator}, who is off work until {at.timeline.when(back)}."
    return _wait("operator_away", time.claim(0.0, back), text)


def _setup_put_off(at: Placement, time: Unexplained) -> Wait | None:
    """Work may not stand between its setup and its run, so the setup waits for who runs it."""
    for setup, run in pairwise(at.op.crew[:2]):
        free = at.timeline.people.free(run.operator, run.share)
        was_free = any(start < run.start <= end for start, end in free)
        if run.operator != setup.operator and not was_free:
            text = (
                f"It starts so that {run.operator}, who is not free until "
                f"{at.timeline.when(run.start)}, can go straight on from {setup.operator}."
            )
            return _wait("operator_relief", time.claim_all(), text)
    return None


def _unknown(at: Placement, time: Unexplained) -> Wait | None:
    text = "Nothing that is known of this schedule accounts for this time."
    if at.op.pinned and at.pin is None:
        text = "It is pinned, perhaps to this time. Nothing else is known to hold it up."
    return _wait("unknown", time.claim_all(), text)


# Time that has two causes goes to the first. A new kind of constraint adds its function here.
CAUSES: list[Callable[[Placement, Unexplained], Wait | None]] = [
    _release,
    _component,
    _earlier_step,
    _resting,
    _transfer,
    _later_batches,
    _closed_time,
    _machine_busy,
    _nobody_free,
    _pinned_time,
    _sequence,
    _other_work_first,
    _awaited_person,
    _setup_put_off,
    _unknown,
]


def waits_of(at: Placement) -> list[Wait]:
    """In the order in which they end. Work that has begun is a fact, and has none."""
    if at.has_begun:
        return []
    time = Unexplained(at.op.start)
    waits = [wait for cause in CAUSES if (wait := cause(at, time))]
    return sorted(waits, key=lambda wait: wait.until)


def start_reason(at: Placement, waits: list[Wait]) -> str:
    """The last thing that held it up, in a sentence."""
    if at.op.state == DONE:
        return "It was already done when the schedule was made."
    if at.has_begun:
        return "It had already started when the schedule was made."
    if at.pin and at.pin.start is not None:
        return f"It is pinned to start at {at.timeline.when(at.pin.start)}."
    if not waits:
        return "It waits for nothing: it starts when the schedule does."
    return waits[-1].text
