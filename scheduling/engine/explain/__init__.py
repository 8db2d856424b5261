"""Why one operation of a schedule is where it is: what it waited for, and why this machine.

Every reason is read off the finished schedule, so it holds whichever search made that.
"""

from dataclasses import dataclass

from scheduling.engine.explain.machines import Alternative, alternatives_to, machine_reason
from scheduling.engine.explain.placement import Placement, Timeline
from scheduling.engine.explain.spans import minutes_in
from scheduling.engine.explain.waits import Wait, start_reason, waits_of
from scheduling.engine.operations import Operation


@dataclass(frozen=True)
class Explanation:
    """For planned work, the `waits` add up to the minutes from the schedule's start to its own."""

    operation: Operation
    why_then: str
    waits: list[Wait]
    why_there: str
    alternatives: list[Alternative]
    # The open minutes in which it stands on its machine for lack of a person.
    paused: float = 0


def explain(timeline: Timeline, operation: Operation) -> Explanation:
    placement = Placement(timeline, operation)
    waits = waits_of(placement)
    return Explanation(
        operation=operation,
        why_then=start_reason(placement, waits),
        waits=waits,
        why_there=machine_reason(placement),
        alternatives=alternatives_to(placement),
        paused=round(minutes_in(timeline.paused(operation)), 4),
    )
