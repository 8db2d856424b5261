"""Make, store and compare a plant's schedules, and quote dates from the published one."""

from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from django.utils import timezone

from cells.services.swaps import as_adopted
from plant.calendars import Clock
from plant.data import Closure, PlantData, Shift
from plant.errors import InputError
from plant.models import Part, Plant, Run, Snapshot, Topic
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import ProgressCallback
from plant.storage.snapshots import take_snapshot, without_money
from plant.storage.store import load_records
from scheduling.engine import solve
from scheduling.engine.compare import moved_operations, order_changes
from scheduling.engine.operations import STARTED, Operation
from scheduling.engine.quote import quote
from scheduling.engine.settings import Situation
from scheduling.engine.staff import staff_of
from scheduling.engine.warming import EVERY_METHOD
from scheduling.models import Schedule
from scheduling.models.schedules import rows_of
from scheduling.services.clashes import clash_notes
from scheduling.services.explanations import basis_of
from scheduling.services.published import RecordIds, Today, published_schedule, with_planned_crew
from scheduling.services.situations import not_before_the_floor, settings_for, situation_for

# Without people, a schedule does not depend on their topic.
_TOPICS_WITHOUT_PEOPLE = (Topic.PRODUCTION, Topic.ORDERS)
_TOPICS_WITH_PEOPLE = (Topic.PRODUCTION, Topic.PEOPLE, Topic.ORDERS)


def schedules_of(plant: Plant) -> QuerySet[Schedule]:
    return plant.schedules.defer("summary", "rows")


def differences(
    before: Schedule, clock: Clock, operations: list[Operation], orders: list[dict[str, Any]]
) -> dict[str, Any]:
    moved = moved_operations(before.operations_on(clock), operations)
    return {"from": before.name, "moved": moved, **order_changes(before.summary["orders"], orders)}


def changes_between(before: Schedule, after: Schedule) -> dict[str, Any]:
    """What moved and which orders became late, in the codes of `after`, whatever was renamed."""
    then = Today(before)
    now = Today(after)
    order_codes = {today.code: code for code, today in now.orders.items()}
    orders = {code: order_codes.get(today.code) for code, today in then.orders.items()}
    machines = {now.machine(op.machine): op.machine for op in after.operations}
    operations = []
    for op in before.operations_on(after.clock):
        order = orders.get(op.order) or op.order
        machine = machines.get(then.machine(op.machine), op.machine)
        is_alike = (order, machine) == (op.order, op.machine)
        operations.append(op if is_alike else replace(op, order=order, machine=machine))
    rows = [
        row | {"order": orders.get(row["order"]) or row["order"]}
        for row in before.summary["orders"]
    ]
    return {
        "from": before.name,
        "moved": moved_operations(operations, after.operations),
        **order_changes(rows, after.summary["orders"]),
    }


def wants_people(plant: Plant | None, chosen: dict[str, Any]) -> bool:
    """As chosen. If that is left open, a replan does as the published schedule did."""
    if "operators" in chosen:
        return bool(chosen["operators"])
    base = published_schedule(plant) if plant and chosen.get("replan") else None
    return bool(base and base.has_people)


def snapshot_for(plant: Plant, with_people: bool) -> tuple[Snapshot, PlantData]:
    """Anyone may see a schedule, so its snapshot holds no money."""
    topics = _TOPICS_WITH_PEOPLE if with_people else _TOPICS_WITHOUT_PEOPLE
    return take_snapshot(plant, topics, with_money=False)


def _is_dated(data: PlantData, with_people: bool) -> bool:
    calendars: list[Shift | Closure] = [*data.shifts, *data.closures]
    has_calendar = any(with_people or not row.operator for row in calendars)
    return has_calendar or any(order.due or order.release for order in data.orders)


def schedule_for(
    plant: Plant | None, data: PlantData, chosen: dict[str, Any], on_progress: ProgressCallback
) -> tuple[solve.Schedule, dict[str, Any] | None]:
    """The schedule and, for a replan, what changed."""
    base = published_schedule(plant) if plant and chosen.get("replan") else None
    if chosen.get("replan") and not base:
        raise InputError("There is no published schedule to replan from. Publish one first.")
    if base:
        chosen = {"objective": base.objective, "operators": base.has_people} | chosen
    data = as_adopted(plant, data)
    if chosen.get("operators"):
        data = without_money(data)
    settings = settings_for(plant, data, chosen)
    situation = situation_for(plant, data, settings, base)
    notes = clash_notes(plant) if plant else []
    # Taken before the search, during which someone may adopt another layout or staffing plan.
    basis = {"basis": basis_of(plant, settings, situation)} if plant else {}
    today = Today(base) if base else None
    found = solve.schedule(data, settings, on_progress, situation)
    notes += found.report.get("notes", [])
    found = replace(found, report=found.report | {"notes": notes} | basis)
    if today is None:
        return found, None
    assert settings.start is not None
    before = today.operations(Clock(settings.start, settings.time_zone))
    return found, {
        "from": today.schedule.name,
        "moved": moved_operations(before, found.operations),
        **order_changes(today.order_rows(), found.report["orders"]),
    }


def _schedule(run: Run, on_progress: ProgressCallback) -> Outcome:
    with_people = wants_people(run.plant, run.settings)
    chosen = run.settings | {"operators": with_people}
    snapshot, data = snapshot_for(run.plant, with_people)
    record_ids = RecordIds(run.plant)
    found, changes = schedule_for(run.plant, data, chosen, on_progress)
    assert found.settings.start is not None
    has_due_dates = any(order.due for order in data.orders)
    with run.storing():
        stored = run.plant.schedules.create(
            snapshot=snapshot,
            name=run.plant.unused_name("schedules", "Schedule"),
            settings=chosen if with_people else run.settings,
            status=found.status,
            created_by=run.created_by,
            start=found.settings.start,
            start_fold=found.settings.start.fold,
            time_zone=found.settings.time_zone,
            is_dated=_is_dated(data, with_people),
            objective=found.settings.objective,
            makespan=found.makespan,
            tardiness=found.tardiness,
            order_count=len(data.orders),
            late_orders=found.report["late_orders"] if has_due_dates else None,
            summary=found.summary() | {"changes": changes},
            rows=rows_of(found.operations),
        )
        record_ids.link(stored)
        return Outcome({"schedule": stored.pk}, stored.get_absolute_url()).kept_with(run)


def _with_planned_work(
    situation: Situation, data: PlantData, base: Schedule, clock: Clock
) -> Situation:
    """Adds to the marked work what is planned for the part's machines and those who may run them.

    A quote plans nothing anew, so work under way keeps the people that it was given.
    """
    machines = {row.machine for row in data.routings}
    people = {person.operator for person in staff_of(data, situation) if person.machines & machines}
    planned = Today(base).operations_using(machines, people, clock)
    work = {(op.order, op.step): op for op in planned}
    for op in situation.previous:
        key = op.order, op.step
        work[key] = with_planned_crew(op, work.get(key, op)) if op.state == STARTED else op
    return replace(situation, previous=list(work.values()))


def quote_for(part: Part, quantity: float) -> dict[str, Any]:
    """When this many could ship without moving anything that is published. Nothing is stored."""
    plant = part.plant
    base = plant.schedules.defer("summary").filter(adopted=True).first()
    with_people = bool(base and base.has_people)
    tables = ["machines", "orders", "shifts", "closures"]
    whole = {table: load_records(table, plant=plant) for table in tables}
    if with_people:
        whole["operators"] = load_records("operators", plant=plant)
        whole["skills"] = load_records("skills", plant=plant, qualified=True)
    data = PlantData(
        parts=load_records("parts", pk=part.pk),
        routings=load_records("routings", part=part),
        **whole,
    )
    data = as_adopted(plant, data)
    now = timezone.now().astimezone(ZoneInfo(plant.time_zone))
    start = not_before_the_floor(plant, now.replace(tzinfo=None, second=0, microsecond=0))
    settings = replace(settings_for(plant, data, {"operators": with_people}), start=start)
    clock = Clock(start, settings.time_zone)
    situation = situation_for(plant, data, settings, base=None)
    if base:
        situation = _with_planned_work(situation, data, base, clock)
    found = quote(data, part.code, quantity, settings, situation)
    wall = clock.wall
    return {
        "part": part.code,
        "quantity": quantity,
        "schedule": base and base.name,
        "from": settings.start,
        "ships": wall(found.end),
        "ships_if_first": wall(found.alone),
        "operations": [
            {"step": op.step, "machine": op.machine, "start": wall(op.start), "end": wall(op.end)}
            for op in found.operations
        ],
    }


SCHEDULE = RunKind("Scheduling", _schedule, "new-schedule", solvers=EVERY_METHOD)
