"""What a schedule is made of. Times are clock minutes from its start."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

PLANNED = "planned"
STARTED = "started"
DONE = "done"
# The copy of a step with no work, which holds none of its machine's.
NO_COPY = 0


@dataclass(frozen=True, slots=True)
class Stint:
    """An unbroken stretch of work to which one person gives this share of themselves."""

    operator: str
    start: float
    end: float
    share: float = 1.0


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of one order, on one copy of a machine.

    It lasts from `start` to `end`, pauses over closed time, and begins with its `setup`.
    A step with no work waits for no machine: it ends as it starts, and its `copy` is 0.
    After its end the lot must `wait`, as for cooling. `crew` is empty unless people are scheduled.
    """

    order: str
    plan: str
    step: float
    machine: str
    start: float
    end: float
    copy: int = 1
    setup: float = 0
    state: str = PLANNED
    pinned: bool = False
    wait: float = 0
    crew: tuple[Stint, ...] = ()


@dataclass(frozen=True)
class Pin:
    """Holds a step to a machine and, with `start`, to a time. Its order then keeps to that plan."""

    order: str
    plan: str
    step: float
    machine: str
    start: float | None = None


@dataclass(frozen=True)
class Progress:
    """The work of a started step, whatever its routing says today.

    `run_minutes` are for all its pieces, without the setup. If they have been counted,
    `share_done` of them were finished at `counted_at`, and the setup is over unless that is 0.
    """

    order: str
    step: float
    run_minutes: float
    share_done: float = 0.0
    counted_at: float | None = None


def grouped(operations: Sequence[Operation], *fields: str) -> dict[tuple, list[Operation]]:
    """Operations by those fields, each group in the order in which it is worked."""
    groups = defaultdict(list)
    key_of = attrgetter(*fields)
    for operation in sorted(operations, key=lambda op: (op.state == PLANNED, op.start, op.end)):
        key = key_of(operation)
        groups[key if len(fields) > 1 else (key,)].append(operation)
    return groups
