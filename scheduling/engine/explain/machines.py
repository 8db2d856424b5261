"""Why an operation is on its machine, and what the others that could do it have to offer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from plant.calendars import Span
from plant.data import RoutingStep
from plant.text import amount, counted, listed, tidy
from scheduling.engine.explain.placement import Placement
from scheduling.engine.explain.spans import TOLERANCE, minutes_in, reaching
from scheduling.engine.model.routings import best_timed, is_timed


@dataclass(frozen=True)
class Alternative:
    """`could_end` is with a full setup, and with no other work moved. None if it could not."""

    machine: str
    copy: int
    causes: list[str]
    could_end: float | None
    text: str


def _work(at: Placement, row: RoutingStep) -> float:
    return (row.setup_minutes or 0.0) + row.run_for(at.order.quantity)


class Option:
    """The operation, imagined on one copy of another machine."""

    def __init__(self, at: Placement, row: RoutingStep, copy: int) -> None:
        self.at = at
        self.row = row
        self.copy = copy
        self.work = _work(at, row)
        there = replace(at.op, machine=row.machine, copy=copy, setup=row.setup_minutes or 0.0)
        self.supply = at.supply_for(there)
        self.ready = max(at.may_start, self.supply.enough)
        self.is_outside = row.machine in at.timeline.outside
        self.open_time = at.timeline.open_time(row.machine)
        booked = [] if self.is_outside else at.timeline.by_copy[row.machine, copy]
        self.booked = sorted((op for op in booked if op.end > self.ready), key=lambda op: op.start)

    @cached_property
    def slot(self) -> Span | None:
        """The first gap that is long enough."""
        if not self.work:
            return self.ready, self.ready
        slot = self.open_time.work(self.ready, self.work)
        for other in self.booked:
            if slot is None or slot[1] <= other.start + TOLERANCE:
                break
            if other.end > slot[0]:
                slot = self.open_time.work(other.end, self.work)
        return slot

    @cached_property
    def share_needed(self) -> float:
        """The least of a person that it takes throughout its run. 0 if it runs by itself."""
        timeline = self.at.timeline
        if not timeline.people.staff or self.is_outside or not self.work:
            return 0.0
        machine = next(each for each in timeline.plant.machines if each.code == self.row.machine)
        return 1.0 if machine.attendance is None else machine.attendance

    @cached_property
    def needs_someone(self) -> bool:
        is_staffed = bool(self.at.timeline.people.staff) and not self.is_outside
        return is_staffed and bool(self.share_needed or self.row.setup_minutes)


def _slower(option: Option) -> str | None:
    at = option.at
    here = next((row for row in at.rows if row.machine == at.op.machine), None)
    if here is None or not is_timed(here) or option.work <= _work(at, here) + TOLERANCE:
        return None
    return f"It is slower: {amount(option.work)} min against {amount(_work(at, here))}."


def _other_cell(option: Option) -> str | None:
    at = option.at
    if option.supply.arrived <= max(at.may_start, at.supply.arrived):
        return None
    arrival = at.timeline.when(option.supply.arrived)
    return f"It is in another cell, which the lot would reach at {arrival}."


def _closed(option: Option) -> str | None:
    opening = option.open_time.work(option.ready, 0.0)
    if not option.work or opening is None or opening[0] <= option.ready + TOLERANCE:
        return None
    return f"It is closed until {option.at.timeline.when(opening[0])}."


def _busy(option: Option) -> str | None:
    if option.slot is None:
        return None
    ahead = [op for op in option.booked if op.end <= option.slot[0] + TOLERANCE]
    if not ahead:
        return None
    orders = listed(dict.fromkeys(op.order for op in ahead), most=4)
    until = option.at.timeline.when(max(op.end for op in ahead))
    return f"It has {orders} to do, and no gap long enough until {until}."


def _short_of_people(option: Option) -> str | None:
    """The operation's own crew counts as free, since it would leave its present machine."""
    if option.slot is None or not option.share_needed:
        return None
    people = option.at.timeline.people
    qualified = people.qualified(option.row.machine, option.copy)
    own = [(each.start, each.end) for each in option.at.op.crew if each.operator in qualified]
    free = [(people.free(who, option.share_needed), -1) for who in qualified]
    wanted = [([option.slot], 1), (option.open_time.spans, 1)]
    lacking = minutes_in(reaching(2, [*wanted, (own, -1), *free]))
    if not lacking:
        return None
    return f"For {amount(lacking)} min of the work there, nobody who can run it is free."


# What can speak against another machine. A new kind of constraint adds its function here.
DRAWBACKS: dict[str, Callable[[Option], str | None]] = {
    "slower": _slower,
    "transfer": _other_cell,
    "closed": _closed,
    "busy": _busy,
    "operator": _short_of_people,
}


def _outcome(option: Option) -> str:
    at = option.at
    if option.slot is None:
        return (
            f"It has too little open time for this step by {at.timeline.when(at.timeline.horizon)}."
        )
    end = option.slot[1]
    given = []
    if option.row.setup_minutes:
        given.append("a full setup")
    if option.needs_someone:
        given.append("someone to run it")
    there = f"There, with {listed(given)}," if given else "There"
    if end > at.op.end + TOLERANCE:
        return f"{there} the step would end later, at {at.timeline.when(end)}."
    if end >= at.op.end - TOLERANCE:
        return f"{there} the step would end at the same time."
    return (
        f"{there} the step could end sooner, at {at.timeline.when(end)}, "
        "but the search judges the whole schedule and not each step."
    )


def _alternative(at: Placement, row: RoutingStep, copy: int) -> Alternative:
    if row not in best_timed(at.rows) or not is_timed(row):
        blank = "Its run time is blank in the routing."
        return Alternative(row.machine, copy, ["untimed"], None, blank)
    option = Option(at, row, copy)
    if option.needs_someone and not at.timeline.people.qualified(row.machine, copy):
        return Alternative(row.machine, copy, ["unskilled"], None, "Nobody can run it.")
    found = {cause: text for cause, drawback in DRAWBACKS.items() if (text := drawback(option))}
    return Alternative(
        machine=row.machine,
        copy=copy,
        causes=list(found),
        could_end=tidy(round(option.slot[1], 6)) if option.slot else None,
        text=" ".join([*found.values(), _outcome(option)]),
    )


def alternatives_to(at: Placement) -> list[Alternative]:
    """Each machine of the step, by the copy that would end it first, its own copy aside."""
    if at.has_begun or at.op.pinned or not at.needs_machine:
        return []
    alternatives = []
    for row in at.rows:
        if row.machine not in at.timeline.copies:
            text = "The plant no longer has it."
            alternatives.append(Alternative(row.machine, 1, ["gone"], None, text))
            continue
        copies = 1 if row.machine in at.timeline.outside else at.timeline.copies[row.machine]
        on_copies = [
            _alternative(at, row, copy)
            for copy in range(1, copies + 1)
            if (row.machine, copy) != (at.op.machine, at.op.copy)
        ]
        if on_copies:
            alternatives.append(min(on_copies, key=_end_or_never))
    return alternatives


def _end_or_never(alternative: Alternative) -> float:
    return float("inf") if alternative.could_end is None else alternative.could_end


def machine_reason(at: Placement) -> str:
    machine = at.op.machine
    if at.has_begun:
        return f"It is marked as {at.op.state} on {machine}."
    if at.op.pinned:
        return f"It is pinned to {machine}."
    if at.rows and not any(map(is_timed, at.rows)):
        return f"The routing gives this step no time, so it takes none of {machine}'s."
    if not at.needs_machine:
        return f"The step has no work, so it takes none of {machine}'s time."
    if machine not in [row.machine for row in at.rows]:
        return (
            f"The part's routing did not name {machine} for this step: a layout had moved it there."
        )
    on_plan = f" on plan {at.op.plan}" if at.op.plan and len(at.plans) > 1 else ""
    if len(at.rows) == 1 and at.is_outside:
        return f"The step is done outside, by {machine}{on_plan}, with no queue."
    if len(at.rows) == 1 and (copies := at.timeline.copies.get(machine, 1)) > 1:
        return f"Only {machine} can do this step{on_plan}. It is on #{at.op.copy} of {copies}."
    if len(at.rows) == 1:
        return f"{machine} is the only machine for this step{on_plan}."
    return f"The routing allows {counted(len(at.rows), 'machine')} for this step{on_plan}."
