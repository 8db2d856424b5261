"""What rules a move out before anything is timed: routing, calendars, earlier steps and pins."""

from collections.abc import Callable, Iterator
from functools import cached_property

from plant.calendars import DAY, LONGEST_CLOSED_DAYS, Calendars, Clock, OpenTime
from plant.data import Order, PlantData
from plant.text import code_key, listed, tidy
from scheduling.engine.dragging.moves import CannotMove, Move, Obstacle
from scheduling.engine.model.cells import cell_of
from scheduling.engine.model.routings import (
    alternatives_of,
    has_work,
    plans_for,
    precedences,
    row_among,
    rows_for,
    work_minutes,
)
from scheduling.engine.operations import PLANNED, STARTED, Operation, Pin
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.engine.staff import staff_of

# Calendars are read this far past the wanted start, and past the schedule's end.
DAYS_AHEAD = 90
LATEST_START = LONGEST_CLOSED_DAYS * DAY
# Times that are closer than this, in minutes, are the same.
ROUNDING = 1e-5


def step_name(op: Operation | Pin | Move) -> str:
    return f"step {tidy(op.step)} of order {op.order}"


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def machines_for(plant: PlantData, situation: Situation, order: Order, op: Operation) -> list[str]:
    """Those of the step's routing, and the like machine that it may have been left on."""
    rows = alternatives_of(rows_for(plant, situation, order), op)
    return list(dict.fromkeys([*(row.machine for row in rows), op.machine]))


def _step_to_move(situation: Situation, move: Move) -> Operation:
    for op in situation.previous:
        if (op.order, op.step) == (move.order, move.step):
            if op.state != PLANNED:
                raise CannotMove(sentence(f"{step_name(op)} is {op.state} already, so it stays"))
            return op
    raise CannotMove(f"The schedule has no {step_name(move)}.")


class Destination:
    """The copy of a machine that a step is to go to. Raises `CannotMove` if no time would do."""

    def __init__(
        self,
        plant: PlantData,
        settings: ScheduleSettings,
        situation: Situation,
        move: Move,
        when: Callable[[float], str],
    ) -> None:
        assert settings.start is not None
        self.plant = plant
        self.situation = situation
        self.when = when
        self.clock = Clock(settings.start, settings.time_zone)
        self.op = _step_to_move(situation, move)
        self.order = next(order for order in plant.orders if order.code == move.order)
        allowed = machines_for(plant, situation, self.order, self.op)
        pin = Pin(move.order, self.op.plan, move.step, move.machine)
        row = row_among(plant, rows_for(plant, situation, self.order), pin)
        self.machines = {machine.code: machine for machine in plant.machines}
        if row is None or move.machine not in allowed or move.machine not in self.machines:
            raise CannotMove(
                f"The routing of {self.order.part} does not allow {move.machine} for step "
                f"{tidy(move.step)}, only {listed(allowed, last='or')}."
            )
        if not abs(move.start) <= LATEST_START:
            raise CannotMove("That is more than ten years from the schedule's start.")
        self.machine = self.machines[move.machine]
        self.takes_a_copy = has_work(row) and not self.machine.outside
        # A step that is pinned to a time saves no setup.
        run, setup, _ = work_minutes(row, self.order, saving=0)
        self.work = run + setup
        last = max(move.start, *(op.end for op in situation.previous)) + DAYS_AHEAD * DAY
        calendars = Calendars(plant, self.clock)
        self.open_time = calendars.open_time(move.machine, 0, last)
        self.copy = self._copy_for(move)
        self.staffed_time = None
        if settings.operators and self.takes_a_copy and (setup or self.machine.attendance != 0):
            self.staffed_time = self._staffed_time(calendars, int(last / DAY))

    def _others_on(self, copy: int) -> list[Operation]:
        place = (self.machine.code, copy)
        return [
            op for op in self.situation.previous if (op.machine, op.copy) == place and op != self.op
        ]

    def _copy_for(self, move: Move) -> int:
        copies = range(1, self.machine.copies + 1)
        if not self.takes_a_copy:
            return 1
        if move.copy is not None:
            if move.copy not in copies:
                raise CannotMove(f"{move.machine} has no copy {move.copy}.")
            return move.copy

        def busy_minutes(copy: int) -> float:
            end = move.start + self.work
            overlaps = (
                min(end, op.end) - max(move.start, op.start) for op in self._others_on(copy)
            )
            return sum(overlap for overlap in overlaps if overlap > 0)

        return min(copies, key=lambda copy: (busy_minutes(copy), copy != self.op.copy))

    def _staffed_time(self, calendars: Calendars, days: int) -> list[OpenTime] | None:
        """When each qualified person is at work. None if one always is, or the plant has nobody."""
        staff = staff_of(self.plant, self.situation)
        if not any(person.machines for person in staff):
            return None
        cell = cell_of(self.situation, self.machine.code, self.copy)
        qualified = [
            person
            for person in staff
            if self.machine.code in person.machines and (not cell or person.cell in (None, cell))
        ]
        if not qualified:
            raise CannotMove(f"Nobody is qualified for {self.machine.code}.")
        times = []
        for person in qualified:
            spans = calendars.at_work(person.operator, days)
            if spans is None:
                return None
            # The last span is endless, which `OpenTime` cannot add up.
            finite = spans.clip(max=(days + 1) * DAY).tolist()
            times.append(OpenTime([(start, end) for start, end in finite]))
        return times

    @cached_property
    def _last_awaited(self) -> tuple[float, str]:
        """When it is finished, and its name. Part lots and transfers are left to the timing."""
        plan = plans_for(self.plant, self.situation, self.order)[self.op.plan]
        in_batches = {row.step for rows in plan for row in rows if row.transfer_size}
        steps = set(precedences(self.order.part, plan)[self.op.step]) - in_batches
        components = set(map(code_key, self.order.components))
        finishes = [(0.0, "")]
        for op in self.situation.previous:
            if op.order == self.op.order and op.step in steps:
                finishes.append((round(op.end + op.wait, 6), step_name(op)))
            elif components and code_key(op.order) in components:
                finishes.append((round(op.end + op.wait, 6), f"the component {op.order}"))
        return max(finishes)

    def obstacle_at(self, start: float) -> Obstacle | None:
        return next(self._obstacles(start), None)

    def _obstacles(self, start: float) -> Iterator[Obstacle]:
        if start < 0:
            yield Obstacle("That is before the schedule starts.", until=0)
        release = self.clock.minutes(self.order.release) if self.order.release else 0
        if start < release:
            yield Obstacle(
                f"Order {self.order.code} is not released until {self.when(release)}.", release
            )
        if self.takes_a_copy:
            yield from self._at_the_machine(start)
        ready, awaited = self._last_awaited
        if start < ready - ROUNDING:
            yield Obstacle(f"It must wait for {awaited} until {self.when(ready)}.", ready)

    def _at_the_machine(self, start: float) -> Iterator[Obstacle]:
        code = self.machine.code
        worked = self.open_time.work(start, self.work)
        if worked and worked[0] > start + ROUNDING:
            yield Obstacle(f"{code} is closed then.", until=worked[0])
        if self.staffed_time is not None:
            arrivals = [found[0] for own in self.staffed_time if (found := own.work(start, 0))]
            arrival = min(arrivals, default=None)
            if arrival is None or arrival > start + ROUNDING:
                yield Obstacle(f"Nobody who is qualified for {code} is at work then.", arrival)
        yield from self._fixed_work(start, worked[1] if worked else start + self.work)

    def _fixed_work(self, start: float, end: float) -> Iterator[Obstacle]:
        timed = {(pin.order, pin.step) for pin in self.situation.pins if pin.start is not None}
        for op in self._others_on(self.copy):
            if op.end <= start + ROUNDING or op.start >= end - ROUNDING:
                continue
            there = f"on {op.machine} until {self.when(op.end)}"
            if op.state == STARTED:
                yield Obstacle(sentence(f"{step_name(op)} is under way {there}"), op.end)
            elif op.state == PLANNED and (op.order, op.step) in timed:
                yield Obstacle(sentence(f"{step_name(op)} is pinned {there}"), op.end)
