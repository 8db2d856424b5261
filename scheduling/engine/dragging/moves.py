"""What a planner asks for, and what may stand in its way. Times are minutes from the start."""

from dataclasses import dataclass

from plant.errors import InputError


@dataclass(frozen=True)
class Move:
    """A step, and where it is to start. Without `copy`, the machine's least busy one is taken."""

    order: str
    step: float
    machine: str
    start: float
    copy: int | None = None


@dataclass(frozen=True)
class Obstacle:
    """`until` is when it is out of the way. It is None if a later start is not known to help."""

    reason: str
    until: float | None = None


class CannotMove(InputError):
    """`earliest` is the next start on that machine that was tried and would do, if any."""

    def __init__(self, message: str, earliest: float | None = None) -> None:
        super().__init__(message)
        self.earliest = earliest
