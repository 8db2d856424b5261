"""When work that is under way will end."""

from dataclasses import replace

from plant.calendars import DAY, LONGEST_CLOSED_DAYS, Calendars
from plant.data import PlantData, RoutingStep
from plant.errors import InputError
from plant.text import tidy
from scheduling.engine.model.routings import (
    alternatives_of,
    best_timed,
    is_timed,
    row_among,
    rows_for,
    work_minutes,
)
from scheduling.engine.operations import STARTED, Operation, Progress
from scheduling.engine.settings import Situation

# Calendars are read this far ahead, and further only if the work does not fit.
LOOK_AHEAD_DAYS = (30, 365, LONGEST_CLOSED_DAYS)


class WorkUnderWay:
    def __init__(self, plant: PlantData, situation: Situation, calendars: Calendars) -> None:
        self.plant = plant
        self.situation = situation
        self.calendars = calendars
        self.orders = {order.code: order for order in plant.orders}
        self.progress = {(known.order, known.step): known for known in situation.progress}

    def as_it_stands(self, op: Operation) -> Operation:
        """Started work ends when what is left of it is done, which a breakdown may have delayed.

        It never ends before now. If nothing says how much work it has, it keeps its own end.
        """
        if row := self.row_of(op):
            op = replace(op, wait=tidy(row.wait_minutes or 0))
        if op.state != STARTED:
            return op
        end = op.end
        if progress := self.progress.get((op.order, op.step)) or self._from_routing(op):
            end = self._end(op, *self._last_known(op, progress))
        return replace(op, end=tidy(round(max(0, op.start, end), 6)))

    def row_of(self, op: Operation) -> RoutingStep | None:
        """On a machine that the routing does not name, a step takes its usual time."""
        order = self.orders.get(op.order)
        if order is None:
            return None
        rows = rows_for(self.plant, self.situation, order)
        usual = next(iter(best_timed(alternatives_of(rows, op))), None)
        return row_among(self.plant, rows, op) or usual

    def _from_routing(self, op: Operation) -> Progress | None:
        row = self.row_of(op)
        if row is None or not is_timed(row):
            return None
        run, _, _ = work_minutes(row, self.orders[op.order], 0)
        return Progress(op.order, op.step, run)

    def _last_known(self, op: Operation, progress: Progress) -> tuple[float, float]:
        """The moment of the last report, and the minutes of work that were left then."""
        if progress.counted_at is None:
            return op.start, op.setup + progress.run_minutes
        counted_at = max(op.start, progress.counted_at)
        if progress.share_done > 0:
            return counted_at, progress.run_minutes * (1 - progress.share_done)
        open_time = self.calendars.open_time(op.machine, op.start, counted_at)
        setup_left = max(0.0, op.setup - open_time.between(op.start, counted_at))
        return counted_at, setup_left + progress.run_minutes

    def _end(self, op: Operation, since: float, minutes: float) -> float:
        minutes = round(minutes, 6)
        if minutes <= 0:
            return since
        for days in LOOK_AHEAD_DAYS:
            last = max(0, since) + days * DAY
            found = self.calendars.open_time(op.machine, since, last).work(since, minutes)
            if found and found[1] <= last:
                return found[1]
        raise InputError(
            f"Step {tidy(op.step)} of order {op.order} is under way on {op.machine}, and would "
            "not end in ten years. Check its times and the machine's closures, or mark it again."
        )
