"""People for one more operation, from the time that a schedule's crews leave them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from operator import itemgetter

from plant.calendars import OpenTime, Span
from scheduling.engine.operations import Stint

# Stored times and shares are rounded to six places.
SLACK = 1e-6
# A start that has failed is not tried again for so many minutes.
LEAST_DELAY = 1.0


@dataclass(frozen=True)
class Task:
    """Work on a machine that is open in `hours`, and the people who may do it."""

    hours: OpenTime
    setup: float
    run: float
    attendance: float = 0.0
    people: Sequence[str] = ()


@dataclass(frozen=True)
class Worked:
    """The spans in which a task is worked on, and by whom."""

    spans: list[Span]
    crew: tuple[Stint, ...] = ()

    @property
    def start(self) -> float:
        return self.spans[0][0]

    @property
    def end(self) -> float:
        return self.spans[-1][1]


def _span_after(spans: list[Span], moment: float) -> Span | None:
    """The first that is not over by then."""
    index = bisect_right(spans, moment + SLACK, key=itemgetter(1))
    return spans[index] if index < len(spans) else None


def unattended(hours: OpenTime, ready: float, minutes: float) -> Worked | None:
    """Work that only closed time interrupts. None if the hours run out."""
    found = hours.work(ready, minutes)
    if found is None:
        return None
    start, end = found
    first = bisect_right(hours.spans, start, key=itemgetter(1))
    last = bisect_right(hours.spans, end, key=itemgetter(0))
    spans = [(max(start, opens), min(end, closes)) for opens, closes in hours.spans[first:last]]
    return Worked(spans or [found])


def _without_room(stints: Iterable[Stint], share: float) -> list[Span]:
    """When a person who has these stints cannot give this share as well."""
    changes = []
    for stint in stints:
        changes += [(stint.start, stint.share), (stint.end, -stint.share)]
    spans = []
    given = 0.0
    since = 0.0
    for moment, change in sorted(changes):
        if given + share > 1 + SLACK and moment > since:
            spans.append((since, moment))
        given += change
        since = moment
    return spans


def _joined(stints: list[Stint]) -> tuple[Stint, ...]:
    """A setup and a run make one stint if neither the person nor the share changes."""
    joined: list[Stint] = []
    for stint in stints:
        if joined and joined[-1] == replace(stint, start=joined[-1].start, end=stint.start):
            joined[-1] = replace(joined[-1], end=stint.end)
        else:
            joined.append(stint)
    return tuple(joined)


class FreePeople:
    """Someone takes work on only if they can keep it until it ends, they leave, or its machine closes."""

    def __init__(self, at_work: Callable[[str], OpenTime], given: Iterable[Stint]) -> None:
        self.at_work = at_work
        self.given: dict[str, list[Stint]] = defaultdict(list)
        for stint in given:
            self.given[stint.operator].append(stint)
        self.taken = cache(lambda who, share: _without_room(self.given[who], share))

    def also_given(self, stints: Iterable[Stint]) -> "FreePeople":
        """The same people with more work. Quicker than sorting out a whole schedule's again."""
        people = FreePeople(self.at_work, stints)
        for who, own in self.given.items():
            people.given[who] += own
        return people

    def _first_stint(
        self, who: str, hours: OpenTime, ready: float, minutes: float, share: float
    ) -> Stint | None:
        while True:
            machine = _span_after(hours.spans, ready)
            person = _span_after(self.at_work(who).spans, ready)
            if machine is None or person is None:
                return None
            if max(machine[0], person[0]) > ready:
                ready = max(machine[0], person[0])
                continue
            end = min(ready + minutes, machine[1], person[1])
            clash = _span_after(self.taken(who, share), ready)
            if clash is None or clash[0] >= end - SLACK:
                return Stint(who, ready, end, share)
            ready = clash[1]

    def _stints(
        self, task: Task, ready: float, minutes: float, share: float, last: str = ""
    ) -> list[Stint] | None:
        """Each goes to whoever can begin first, then stay longest, then had the work `last`."""
        stints = []
        while minutes > SLACK:
            offers = [
                offer
                for who in task.people
                if (offer := self._first_stint(who, task.hours, ready, minutes, share))
            ]
            if not offers:
                return None
            stint = min(offers, key=lambda offer: (offer.start, -offer.end, offer.operator != last))
            stints.append(stint)
            minutes -= stint.end - stint.start
            ready = stint.end
            last = stint.operator
        return stints

    def _may_pause_after(self, task: Task, stint: Stint) -> bool:
        both = (task.hours, self.at_work(stint.operator))
        following = [_span_after(hours.spans, stint.end) for hours in both]
        return any(span is None or span[0] > stint.end for span in following)

    def work(self, task: Task, ready: float) -> Worked | None:
        """The task from `ready` on. None if the hours run out."""
        if not task.people or task.setup + task.run <= SLACK:
            return unattended(task.hours, ready, task.setup + task.run)
        while (setup := self._stints(task, ready, task.setup, 1.0)) is not None:
            set_up_at = setup[-1].end if setup else ready
            if not task.attendance and task.run:
                rest = unattended(task.hours, set_up_at, task.run)
                spans = [(stint.start, stint.end) for stint in setup]
                return Worked(spans + rest.spans, tuple(setup)) if rest else None
            setter = setup[-1].operator if setup else ""
            run = self._stints(task, set_up_at, task.run, task.attendance, setter)
            if run is None:
                return None
            gap = run[0].start - set_up_at if setup and run else 0.0
            if gap <= SLACK or self._may_pause_after(task, setup[-1]):
                crew = _joined(setup + run)
                return Worked([(stint.start, stint.end) for stint in crew], crew)
            ready = setup[0].start + max(gap, LEAST_DELAY)
        return None
