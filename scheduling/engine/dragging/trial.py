"""Try a move: the schedule that follows from it, or why there is none."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from plant.calendars import Clock
from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from scheduling.engine.checking.check import Checker, measures
from scheduling.engine.dragging.moves import CannotMove, Move, Obstacle
from scheduling.engine.dragging.obstacles import Destination
from scheduling.engine.dragging.retiming import Retiming
from scheduling.engine.operations import Operation, Pin
from scheduling.engine.settings import ScheduleSettings, Situation

# While looking for a start that would do, the whole schedule is timed at most this often,
# so that a refusal comes quickly too.
MOST_TIMINGS = 2
MOST_STARTS_TRIED = 200


@dataclass(frozen=True)
class Trial:
    """A schedule with one step moved. `situation` has the new `pin`."""

    plant: PlantData
    settings: ScheduleSettings
    situation: Situation
    pin: Pin
    operations: list[Operation]

    def checked_measures(self) -> tuple[float, float]:
        """The makespan and the lateness, once the independent check is passed."""
        if faults := Checker(self.plant, self.operations, self.settings, self.situation).faults():
            raise CheckFailed(" ".join(faults[:10]))
        assert self.settings.start is not None
        clock = Clock(self.settings.start, self.settings.time_zone)
        return measures(self.plant, self.operations, clock)


def _timed(destination: Destination, settings: ScheduleSettings, start: float) -> Trial | Obstacle:
    old = destination.op
    machine = destination.machine.code
    end = start + old.end - old.start
    new = replace(old, machine=machine, copy=destination.copy, start=start, end=end)
    pin = Pin(old.order, old.plan, old.step, machine, start)
    before = destination.situation
    other_pins = [each for each in before.pins if (each.order, each.step) != (old.order, old.step)]
    situation = replace(
        before,
        previous=[new if op is old else op for op in before.previous],
        pins=[*other_pins, pin],
    )
    try:
        problem = Retiming(destination.plant, settings, situation)
        sequence = problem.retimed(old)
        if obstacle := problem.missed_pin(sequence, problem.number_of(old), destination.when):
            return obstacle
        operations = problem.operations(sequence)
        problem.refuse_endless_waits(operations)
    except InputError as refusal:
        return Obstacle(str(refusal))
    return Trial(destination.plant, settings, situation, pin, operations)


def _next_start(
    destination: Destination, settings: ScheduleSettings, obstacle: Obstacle
) -> float | None:
    """Go from obstacle to obstacle, until a start has been timed and has none."""
    timings = 0
    for _ in range(MOST_STARTS_TRIED):
        start = obstacle.until
        if start is None or timings == MOST_TIMINGS:
            break
        if evident := destination.obstacle_at(start):
            obstacle = evident
            continue
        timings += 1
        found = _timed(destination, settings, start)
        if isinstance(found, Trial):
            return start
        obstacle = found
    return None


def try_move(
    plant: PlantData,
    settings: ScheduleSettings,
    situation: Situation,
    move: Move,
    when: Callable[[float], str] = "minute {:g}".format,
) -> Trial:
    """`situation.previous` is the schedule, in order of start. `when` puts a time into words.

    Nothing is searched: the other steps keep their machines and their turns, and start as soon as
    they then can. Raises `CannotMove`.
    """
    destination = Destination(plant, settings, situation, move, when)
    found = destination.obstacle_at(move.start) or _timed(destination, settings, move.start)
    if isinstance(found, Trial):
        return found
    earliest = _next_start(destination, settings, found)
    if earliest is None:
        raise CannotMove(found.reason)
    raise CannotMove(f"{found.reason} The earliest start after that is {when(earliest)}.", earliest)


def warm_up(plant: PlantData, settings: ScheduleSettings, situation: Situation) -> None:
    """Load or compile just the kernels that moves in this schedule need."""
    problem = Retiming(plant, settings, situation)
    if problem.jobs:
        problem.operations(problem.retimed())
