"""Keep a move, as a pin and a changed schedule, and undo it again.

A draft changes in place. The floor works from the published schedule, so a move in that makes
a draft of it.
"""

import json
import zlib
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from plant.errors import Conflict, InputError
from plant.models import Change, Plant, RunState, Snapshot, Topic, User
from plant.solving.budget import Status
from scheduling.engine.dragging.moves import Move
from scheduling.engine.dragging.trial import Trial
from scheduling.engine.report import Report
from scheduling.models import Drag, Pin, Schedule
from scheduling.models.schedules import rows_of
from scheduling.services.dragging import consequences, refuse_if_changed, revision_of, try_move
from scheduling.services.explanations import basis_of
from scheduling.services.pins import store_pin, unpin
from scheduling.services.published import RecordIds, published_schedule
from scheduling.services.schedules import changes_between

# Each holds a whole schedule, so older ones are dropped.
MOST_UNDOS = 20
_CHANGED_FIELDS = ("status", "makespan", "tardiness", "late_orders", "summary", "rows")
_COPIED_FIELDS = (
    *("plant", "settings", "objective", "order_count"),
    *("start", "start_fold", "time_zone", "is_dated"),
)


@dataclass(frozen=True)
class Outcome:
    """`schedule` has the move if it was kept, and is the one that was asked about if not."""

    schedule: Schedule
    consequences: dict[str, Any]


def move_step(
    schedule: Schedule, move: Move, user: User | None, keep: bool, revision: int | None = None
) -> Outcome:
    """Raises `CannotMove`, or `Conflict` if the plant has changed since the schedule or `revision`."""
    # The slow part takes no lock. If anything changes meanwhile, storing is refused.
    revision = revision_of(schedule) if revision is None else revision
    tried = try_move(schedule, move, revision)
    follows = consequences(schedule, tried)
    if keep:
        schedule = _store(schedule, tried, _fields_after(schedule, tried), user, revision)
    return Outcome(schedule, follows)


def _lower_bound(schedule: Schedule, tried: Trial) -> float:
    """One more pin leaves a bound true. Changing a pin that the bound may rest on does not."""
    key = (tried.pin.order, tried.pin.step)
    was_pinned = any(op.pinned for op in schedule.operations if (op.order, op.step) == key)
    first = schedule.drags.filter(order__code=tried.pin.order, step=tried.pin.step).last()
    is_own_pin = first is not None and first.former_machine_id is None
    return schedule.summary["lower_bound"] if is_own_pin or not was_pinned else 0


def _fields_after(schedule: Schedule, tried: Trial) -> dict[str, Any]:
    makespan, tardiness = tried.checked_measures()
    report = Report(tried.plant, tried.operations, tried.settings, tried.situation).as_json()
    figures = {"status": Status.FEASIBLE, "makespan": makespan, "tardiness": tardiness}
    kept = ("objective", "start", "time_zone", "notes")
    summary = {key: schedule.summary[key] for key in kept if key in schedule.summary}
    summary |= figures | report
    summary |= {
        "lower_bound": _lower_bound(schedule, tried),
        "stages": [],
        "basis": basis_of(schedule.plant, tried.settings, tried.situation),
        "changes": None,
    }
    return figures | {
        "late_orders": None if schedule.late_orders is None else report["late_orders"],
        "summary": summary,
        "rows": rows_of(tried.operations),
    }


def _locked(schedule: Schedule, revision: int | None) -> Schedule:
    """The schedule as it is stored now, with other writers kept out."""
    schedule.plant.lock()
    refuse_if_changed(schedule, revision)
    if stored := schedule.plant.schedules.filter(pk=schedule.pk).first():
        return stored
    raise Conflict(f"Someone has just deleted {schedule}.")


def _current_snapshot(schedule: Schedule) -> Snapshot:
    """Pins are no part of a snapshot, so only its revisions differ."""
    old = Snapshot.objects.get(pk=schedule.snapshot_id)
    revisions = old.revisions | {Topic.ORDERS.value: revision_of(schedule)}
    return schedule.plant.snapshots.create(revisions=revisions, content=old.content)


def _overwrite(schedule: Schedule, values: dict[str, Any]) -> None:
    plant = schedule.plant
    plant.schedules.filter(pk=schedule.pk).update(**values)
    # A run in progress may be about to store its result with the former snapshot.
    if not plant.runs.filter(state=RunState.RUNNING).exists():
        unused = {relation.name: None for relation in Snapshot._meta.related_objects}
        plant.snapshots.filter(pk=schedule.snapshot_id, **unused).delete()


def _draft_of(published: Schedule, values: dict[str, Any], user: User | None) -> Schedule:
    plant = published.plant
    draft = Schedule.objects.create(
        name=plant.unused_name("schedules", "Schedule"),
        created_by=user,
        **{name: getattr(published, name) for name in _COPIED_FIELDS},
        **values,
    )
    RecordIds(plant).link(draft)
    return draft


@transaction.atomic
def _store(
    schedule: Schedule, tried: Trial, values: dict[str, Any], user: User | None, revision: int
) -> Schedule:
    schedule = _locked(schedule, revision)
    plant = schedule.plant
    if schedule.out_of_date:
        raise Conflict("Someone has changed the plant meanwhile. Reload the schedule.")
    pin = tried.pin
    assert pin.start is not None
    order = plant.orders.get(code=pin.order)
    drag = Drag(
        order=order,
        step=pin.step,
        start=schedule.clock.instant(pin.start),
        former_revision=revision,
    )
    if former := order.pins.filter(step=pin.step).first():
        drag.former_machine_id = former.machine_id
        drag.former_start = former.start
    plant.note_change(Topic.ORDERS)
    store_pin(order, pin.plan, pin.step, plant.machines.get(code=pin.machine), drag.start, user)
    values = values | {"snapshot": _current_snapshot(schedule)}
    if schedule.adopted:
        drag.source = schedule
        draft = _draft_of(schedule, values, user)
    else:
        fields = {name: getattr(schedule, name) for name in _CHANGED_FIELDS}
        drag.former_schedule = zlib.compress(json.dumps(fields).encode(), level=1)
        _overwrite(schedule, values)
        draft = plant.schedules.get(pk=schedule.pk)
    if published := published_schedule(plant):
        draft.summary["changes"] = changes_between(published, draft)
        draft.save(update_fields=["summary"])
    drag.schedule = draft
    drag.save()
    too_old = list(draft.drags.values_list("pk", flat=True)[MOST_UNDOS:])
    draft.drags.filter(pk__in=too_old).delete()
    Change.note(plant, "changed", draft, {"moved by hand": [None, str(drag)]})
    return draft


def last_move(schedule: Schedule) -> Drag | None:
    """The one that can be undone. Publishing settles them all."""
    if schedule.adopted:
        return None
    return schedule.drags.defer("former_schedule").filter(order__isnull=False).first()


def _restore_pin(drag: Drag, user: User | None) -> None:
    """A pin that has been changed or removed since is left as it is."""
    pin = Pin.objects.filter(order=drag.order_id, step=drag.step, start=drag.start).first()
    if pin is None:
        return
    if drag.former_machine is None:
        unpin(pin)
    else:
        store_pin(pin.order, pin.plan, pin.step, drag.former_machine, drag.former_start, user)


def _make_current_again(plant: Plant, revision: int) -> None:
    """The plant is as it was at that revision, so what was made then is up to date once more."""
    fitting = plant.snapshots.filter(**{f"revisions__{Topic.ORDERS.value}": revision})
    for snapshot in fitting.defer("content"):
        snapshot.revisions[Topic.ORDERS.value] = plant.revision(Topic.ORDERS)
        snapshot.save(update_fields=["revisions"])


@transaction.atomic
def undo_move(schedule: Schedule, user: User | None, revision: int | None = None) -> Schedule:
    """Put back the pin and the schedule. A draft that the move made gives way to its source."""
    schedule = _locked(schedule, revision)
    plant = schedule.plant
    drag = last_move(schedule)
    if drag is None:
        raise InputError(f"{schedule} has no move to undo.")
    was_up_to_date = not schedule.out_of_date
    _restore_pin(drag, user)
    plant.note_change(Topic.ORDERS)
    if was_up_to_date:
        _make_current_again(plant, drag.former_revision)
    if not drag.former_schedule:
        if drag.source is None:
            raise InputError(f"The schedule that {schedule} was made from has been deleted.")
        schedule.delete()
        return drag.source
    values = json.loads(zlib.decompress(drag.former_schedule))
    if was_up_to_date:
        values["snapshot"] = _current_snapshot(schedule)
    _overwrite(schedule, values)
    Change.note(plant, "changed", schedule, {"moved by hand": [str(drag), None]})
    drag.delete()
    return plant.schedules.get(pk=schedule.pk)


@transaction.atomic
def delete_schedule(schedule: Schedule) -> None:
    """The pins of a draft's moves go with it, unless another schedule has been made with them."""
    plant = schedule.plant
    plant.lock()
    staying = plant.schedules.exclude(pk=schedule.pk, adopted=False)
    made_at = staying.values_list("snapshot__revisions", flat=True)
    latest = max((revisions[Topic.ORDERS.value] for revisions in made_at), default=0)
    if drags := list(schedule.drags.filter(former_revision__gte=latest).defer("former_schedule")):
        was_up_to_date = not schedule.out_of_date
        for drag in drags:
            _restore_pin(drag, schedule.created_by)
        plant.note_change(Topic.ORDERS)
        if was_up_to_date:
            _make_current_again(plant, drags[-1].former_revision)
    schedule.delete()
