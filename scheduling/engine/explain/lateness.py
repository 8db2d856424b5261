"""Where a late order's time went, and whether a machine, a person or a component took most."""

from collections import defaultdict
from typing import Any

from plant.calendars import OpenTime, Span
from plant.data import Order
from plant.text import tidy
from scheduling.engine.explain.placement import Placement, Timeline, finish_of
from scheduling.engine.explain.spans import TOLERANCE, minutes_in, reaching
from scheduling.engine.operations import Operation


def plain(minutes: float) -> float:
    return tidy(round(minutes, 2))


def _longest(waits: dict[str, float]) -> str | None:
    longest = max(waits, key=lambda code: waits[code], default=None)
    return longest if longest and waits[longest] > TOLERANCE else None


class TimeSpent:
    """An order's time from its release on. Where part lots overlap, a minute counts once.

    Work and waits `for_machines` and `for_people` are in open minutes, and by machine.
    `unstaffed` has each operation with the time in which it lacked a person.
    """

    def __init__(self, timeline: Timeline, order: Order) -> None:
        self.timeline = timeline
        self.route = [Placement(timeline, op) for op in timeline.by_order[order.code,]]
        self.began = max(0.0, self.route[0].release)
        self.for_machines: dict[str, float] = defaultdict(float)
        self.for_people: dict[str, float] = defaultdict(float)
        self.unstaffed: list[tuple[Operation, list[Span]]] = []
        self.work = 0.0
        self.resting = 0.0
        self.travel = 0.0
        self.for_component = 0.0
        self.component: str | None = None
        self._count_component()
        for at, following in zip(self.route, [*self.route[1:], None], strict=True):
            self._count_queue(at)
            self._count_work(at, following)

    def _count_component(self) -> None:
        """An assembly that has begun is past waiting for its components, or else ignored them."""
        first = self.route[0]
        if first.component and not first.has_begun and first.may_start > self.began:
            self.component = first.component.order
            self.for_component = first.may_start - self.began

    def _count_unstaffed(self, op: Operation, spans: list[Span]) -> None:
        if spans:
            self.for_people[op.machine] += minutes_in(spans)
            self.unstaffed.append((op, spans))

    def _count_queue(self, at: Placement) -> None:
        op = at.op
        ready = max(at.may_start, at.supply.enough)
        open_time = self.timeline.open_time(op.machine)
        waited = open_time.between(ready, op.start)
        if waited <= TOLERANCE or at.is_outside:
            return
        lacking = self._lacking_a_person(at, ready) if op.crew else []
        self._count_unstaffed(op, lacking)
        self.for_machines[op.machine] += waited - minutes_in(lacking)

    def _lacking_a_person(self, at: Placement, ready: float) -> list[Span]:
        """Nobody is free or, with the machine's queue cleared, its person has other work first."""
        op = at.op
        idle = [span for span in at.unstaffed.spans if span[1] > ready and span[0] < op.start]
        last = self.timeline.people.last_work_before(op)
        cleared = max([ready, *(other.end for other in at.ahead_on_machine)])
        if last and last[0].end > cleared and not (at.pin and at.pin.start is not None):
            idle = reaching(1, [(idle, 1), ([(cleared, last[0].end)], 1)])
        if not idle:
            return []
        all_spans = self.timeline.open_time(op.machine).spans
        open_spans = [span for span in all_spans if span[1] > ready and span[0] < op.start]
        return reaching(3, [(idle, 1), ([(ready, op.start)], 1), (open_spans, 1)])

    def _count_work(self, at: Placement, following: Placement | None) -> None:
        """Up to the moment when the next step has what it needs."""
        op = at.op
        handed_on = finish_of(op)
        if following and not following.has_begun:
            handed_on = min(following.supply.enough, following.op.start)
        first = max(op.start, self.began)
        last = max(min(op.end, handed_on), first)
        paused = self.timeline.paused(op)
        self._count_unstaffed(op, paused)
        self.work += self.timeline.open_time(op.machine).between(first, last)
        self.work -= OpenTime(paused).between(first, last)
        rested = min(finish_of(op), handed_on)
        self.resting += max(0.0, rested - max(op.end, self.began))
        self.travel += max(0.0, handed_on - max(rested, self.began))

    def _main_cause(self) -> str | None:
        """The component's minutes are open ones too here, so that nights weigh for none."""
        open_time = self.timeline.open_time(self.route[0].op.machine)
        return _longest(
            {
                "component": open_time.between(self.began, self.began + self.for_component),
                "person": sum(self.for_people.values()),
                "machine": sum(self.for_machines.values()),
            }
        )

    def _people_for(self, skill: str | None) -> list[str]:
        qualified = self.timeline.people.qualified
        lacking = [op for op, _ in self.unstaffed if op.machine == skill]
        return list(dict.fromkeys(who for op in lacking for who in qualified(skill, op.copy)))

    def as_json(self, due: float) -> dict[str, Any]:
        machine = _longest(self.for_machines)
        skill = _longest(self.for_people)
        for_machines = sum(self.for_machines.values())
        for_people = sum(self.for_people.values())
        in_all = max(finish_of(at.op) for at in self.route) - self.began
        in_hand = self.work + self.resting + self.travel
        closed = in_all - in_hand - for_machines - for_people - self.for_component
        return {
            "waited_for": machine,
            "waited": plain(self.for_machines[machine]) if machine else 0,
            "waited_in_all": plain(for_machines),
            "work": plain(self.work),
            "closed": plain(max(0.0, closed)),
            "due_before_start": due <= self.began,
            "main": self._main_cause(),
            "skill": skill,
            "people": self._people_for(skill),
            "waited_for_skill": plain(self.for_people[skill]) if skill else 0,
            "waited_for_people": plain(for_people),
            "component": self.component,
            "waited_for_component": plain(self.for_component),
            "resting": plain(self.resting),
        }
