"""Even out the work among people who could stand in for each other. No time changes.

The search gives work to whoever is first free, so a few people get most of it.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter

from scheduling.engine.model.people import People
from scheduling.engine.operations import DONE, PLANNED, Operation, Stint, grouped

# Stored shares are rounded to six places.
SLACK = 1e-6
# Only so many of the least busy are asked, which keeps a large plant quick.
MOST_ASKED = 8
# Work that leaves a person makes room for other work, and a second round finds that.
ROUNDS = 2
_start = attrgetter("start")


def _minutes(stints: list[Stint]) -> float:
    return sum((stint.end - stint.start) * stint.share for stint in stints)


class _Diary:
    """One person's stints, in order of start."""

    def __init__(self) -> None:
        self.stints: list[Stint] = []
        self.minutes = 0.0
        self._longest = 0.0

    def add(self, stint: Stint) -> None:
        insort(self.stints, stint, key=_start)
        self.minutes += _minutes([stint])
        self._longest = max(self._longest, stint.end - stint.start)

    def remove(self, stint: Stint) -> None:
        first = bisect_left(self.stints, stint.start, key=_start)
        del self.stints[self.stints.index(stint, first)]
        self.minutes -= _minutes([stint])

    def between(self, start: float, end: float) -> list[Stint]:
        first = bisect_left(self.stints, start - self._longest, key=_start)
        last = bisect_left(self.stints, end, key=_start)
        return [stint for stint in self.stints[first:last] if stint.end > start]

    def has_room_for(self, stint: Stint) -> bool:
        """All that overlaps it is taken to come at once, which errs on the safe side."""
        given = sum(other.share for other in self.between(stint.start, stint.end))
        return given + stint.share <= 1 + SLACK


class _Shares:
    def __init__(self, people: People, operations: list[Operation]) -> None:
        self.people = people
        self.numbers = {person.operator: number for number, person in enumerate(people.staff)}
        self.diaries: dict[str, _Diary] = defaultdict(_Diary)
        for op in operations:
            if op.state != DONE:
                for stint in op.crew:
                    self.diaries[stint.operator].add(stint)

    def _stand_in(self, op: Operation, own: list[Stint]) -> str | None:
        """The least busy person who has room for these stints, and would still have less to do.

        With the same hours, they pause and hand over just where the stints do.
        """
        giver = own[0].operator
        most_minutes = self.diaries[giver].minutes - _minutes(own) - SLACK
        on_it = {stint.operator for stint in op.crew}
        colleagues = [
            self.people.staff[number].operator
            for number in self.people.team(op.machine, op.copy)
            if self.people.keep_same_hours(number, self.numbers[giver])
        ]
        colleagues.sort(key=lambda colleague: self.diaries[colleague].minutes)
        for colleague in colleagues[:MOST_ASKED]:
            diary = self.diaries[colleague]
            if diary.minutes >= most_minutes:
                break
            if colleague not in on_it and all(map(diary.has_room_for, own)):
                return colleague
        return None

    def passed_on(self, op: Operation) -> Operation:
        """Each person's part of it moves whole, so that no handover is added."""
        for giver in dict.fromkeys(stint.operator for stint in op.crew):
            own = [stint for stint in op.crew if stint.operator == giver]
            if taker := self._stand_in(op, own):
                moved = {stint: replace(stint, operator=taker) for stint in own}
                for old, new in moved.items():
                    self.diaries[giver].remove(old)
                    self.diaries[taker].add(new)
                op = replace(op, crew=tuple(moved.get(stint, stint) for stint in op.crew))
        return op


def _ready_times(operations: list[Operation]) -> dict[tuple[str, float], float]:
    """When the work before each step had ended, on its machine and in its order."""
    ready: dict[tuple[str, float], float] = defaultdict(float)
    for fields in (("machine", "copy"), ("order",)):
        for own in grouped(operations, *fields).values():
            for before, op in pairwise(own):
                ready[op.order, op.step] = max(ready[op.order, op.step], before.end)
    return ready


def _linked_by_a_wait(
    operations: list[Operation], diaries: dict[str, _Diary]
) -> set[tuple[str, float]]:
    """The steps that wait for their person, and those that keep this person busy meanwhile.

    In other hands the wait would have no reason, and the next replan would move them.
    """
    step_of = {id(stint): (op.order, op.step) for op in operations for stint in op.crew}
    ready = _ready_times(operations)
    linked = set()
    for op in operations:
        key = op.order, op.step
        for stint in op.crew:
            if stint.start <= ready[key]:
                continue
            meanwhile = diaries[stint.operator].between(ready[key], stint.start)
            if any(each.end == stint.start and step_of[id(each)] != key for each in meanwhile):
                linked |= {key, *(step_of[id(each)] for each in meanwhile)}
    return linked


def evened_out(people: People, operations: list[Operation]) -> list[Operation]:
    """Work that has begun keeps its people, and so does work that a replan found with a crew."""
    shares = _Shares(people, operations)
    settled = {(op.order, op.step) for op in people.situation.previous if op.crew}
    settled |= _linked_by_a_wait(operations, shares.diaries)
    movable = [
        index
        for index, op in enumerate(operations)
        if op.crew and op.state == PLANNED and (op.order, op.step) not in settled
    ]
    # Long work first, while others still have long gaps.
    movable.sort(key=lambda index: operations[index].start - operations[index].end)
    evened = list(operations)
    for index in movable * ROUNDS:
        evened[index] = shares.passed_on(evened[index])
    return evened
