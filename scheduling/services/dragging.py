"""Move a step of a stored schedule by hand: what would follow, and the schedule that results."""

from dataclasses import replace
from typing import Any

from cells.services.swaps import as_adopted
from plant.data import PlantData
from plant.errors import Conflict
from plant.models import Topic
from plant.storage.snapshots import snapshot_data
from scheduling.engine.compare import NOTICEABLE, order_changes
from scheduling.engine.dragging import trial
from scheduling.engine.dragging.moves import Move
from scheduling.engine.dragging.obstacles import machines_for
from scheduling.engine.explain.placement import moment_text
from scheduling.engine.operations import PLANNED, Operation
from scheduling.engine.settings import ScheduleSettings, Situation
from scheduling.models import Schedule
from scheduling.services.explanations import basis_of
from scheduling.services.situations import settings_for, situation_for

# What a schedule rests on that can change without making it out of date.
_UNCOUNTED_BASIS = ("cells", "swaps", "staff", "transfer_minutes")


class OutOfDate(Conflict):
    """A move in such a schedule would be mixed up with all else that has changed."""

    def __init__(self, schedule: Schedule) -> None:
        super().__init__(
            f"Things have changed since {schedule} was made, so its steps cannot be moved."
        )


def revision_of(schedule: Schedule) -> int:
    """Every move and every undo changes it, since each changes a pin."""
    return schedule.plant.revision(Topic.ORDERS)


def refuse_if_changed(schedule: Schedule, revision: int | None) -> None:
    if revision not in (None, revision_of(schedule)):
        raise Conflict(
            "Someone has changed the orders, marks or pins meanwhile. Reload the schedule."
        )


def _inputs(schedule: Schedule) -> tuple[PlantData, ScheduleSettings, Situation]:
    """While a schedule is up to date, its snapshot is today's data, and is quicker to read."""
    plant = schedule.plant
    if schedule.out_of_date:
        raise OutOfDate(schedule)
    data = as_adopted(plant, snapshot_data(schedule.snapshot_id))
    start = schedule.clock.start
    chosen = schedule.settings | {"objective": schedule.objective, "start": start.isoformat()}
    settings = replace(settings_for(plant, data, chosen), start=start, time_zone=schedule.time_zone)
    situation = situation_for(plant, data, settings, base=None)
    if then := schedule.summary.get("basis"):
        now = basis_of(plant, settings, situation)
        if any(then.get(key) != now.get(key) for key in _UNCOUNTED_BASIS):
            raise OutOfDate(schedule)
    return data, settings, replace(situation, previous=schedule.operations)


def prepare_moves(schedule: Schedule) -> list[list[str]]:
    """Make the first move as quick as the rest. Returns the machines open to each operation."""
    data, settings, situation = _inputs(schedule)
    trial.warm_up(data, settings, situation)
    orders = {order.code: order for order in data.orders}
    return [
        machines_for(data, situation, orders[op.order], op) if op.state == PLANNED else []
        for op in schedule.operations
    ]


def try_move(schedule: Schedule, move: Move, revision: int | None = None) -> trial.Trial:
    """Nothing is stored. `revision` is the one that the planner was looking at."""
    refuse_if_changed(schedule, revision)

    def when(minutes: float) -> str:
        return moment_text(minutes, schedule.clock, schedule.is_dated)

    return trial.try_move(*_inputs(schedule), move, when)


def _place(op: Operation) -> dict[str, Any]:
    return {
        name: getattr(op, name) for name in ("order", "step", "machine", "copy", "start", "end")
    }


def _moved(before: list[Operation], after: list[Operation]) -> list[dict[str, Any]]:
    """Those that move farthest first."""
    old = {(op.order, op.step): op for op in before}
    moved = []
    for op in after:
        was = old[op.order, op.step]
        if max(abs(op.start - was.start), abs(op.end - was.end)) >= NOTICEABLE:
            moved.append(_place(op) | {"by": round(op.start - was.start or op.end - was.end, 2)})
    return sorted(moved, key=lambda row: -abs(row["by"]))


def _lateness(schedule: Schedule, operations: list[Operation]) -> list[dict[str, Any]]:
    ends: dict[str, float] = {}
    for op in operations:
        ends[op.order] = max(op.end + op.wait, ends.get(op.order, op.end))
    rows = []
    for order in snapshot_data(schedule.snapshot_id).orders:
        late_by = ends[order.code] - schedule.clock.minutes(order.due) if order.due else 0
        rows.append({"order": order.code, "late_by": max(0, round(late_by, 2))})
    return rows


def consequences(schedule: Schedule, tried: trial.Trial) -> dict[str, Any]:
    """The step at its new place, the others that move, and what becomes of the due dates."""
    key = (tried.pin.order, tried.pin.step)
    others = [op for op in tried.operations if (op.order, op.step) != key]
    step = next(op for op in tried.operations if (op.order, op.step) == key)
    before = _lateness(schedule, schedule.operations)
    after = _lateness(schedule, tried.operations)
    changes = order_changes(before, after)
    return {
        "step": _place(step),
        "moved": _moved(schedule.operations, others),
        "became_late": changes["became_late"],
        "now_on_time": changes["now_on_time"],
        "later_still": [
            new["order"]
            for old, new in zip(before, after, strict=True)
            if old["late_by"] and new["late_by"] >= old["late_by"] + NOTICEABLE
        ],
        "late_by": {row["order"]: row["late_by"] for row in after if row["late_by"]},
        "makespan": max(op.end + op.wait for op in tried.operations),
    }
