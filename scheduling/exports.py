"""A schedule as tables for a spreadsheet."""

from plant.files.write import OutTable
from plant.text import natural_key
from scheduling.engine.explain.people import crew_names, stints_by_person
from scheduling.models import Schedule

# The orders' columns, and the keys of a late order's cause that fill them.
CAUSE_COLUMNS = {
    "waited_for": "waited_for",
    "minutes_waited": "waited",
    "main_cause": "main",
    "lacked_people_for": "skill",
    "minutes_without_people": "waited_for_people",
    "component": "component",
    "minutes_without_component": "waited_for_component",
}


def _people_tables(schedule: Schedule) -> list[OutTable]:
    wall = schedule.clock.wall
    load = ["operator", "operations", "busy", "at_work", "load"]
    people = ([row[key] for key in load] for row in schedule.summary["people"])
    by_person = stints_by_person(schedule.operations)
    stints = (
        [name, wall(each.start), wall(each.end), each.share, op.order, op.step, op.machine, op.copy]
        for name in sorted(by_person, key=natural_key)
        for each, op in by_person[name]
    )
    columns = ["operator", "start", "end", "share", "order", "step", "machine", "copy"]
    return [OutTable("people", load, people), OutTable("stints", columns, stints)]


def schedule_tables(schedule: Schedule) -> list[OutTable]:
    summary = schedule.summary
    wall = schedule.clock.wall
    part_of = {row["order"]: row for row in summary["orders"]}
    operations = (
        [
            op.order,
            part_of[op.order]["part"],
            part_of[op.order]["quantity"],
            op.plan,
            op.step,
            op.machine,
            op.copy,
            wall(op.start),
            wall(op.end),
            op.start,
            op.end,
            op.setup,
            op.state,
            "; ".join(crew_names(op)),
            op.wait,
        ]
        for op in sorted(schedule.operations, key=lambda op: (op.machine, op.copy, op.start))
    )
    orders = (
        [
            row["order"],
            row["part"],
            row["quantity"],
            row["priority"],
            row["plan"],
            " > ".join(row["machines"]),
            wall(row["start"]),
            wall(row["end"]),
            None if row["due"] is None else wall(row["due"]),
            row["late_by"],
            *(row["cause"].get(key) for key in CAUSE_COLUMNS.values() if row["cause"]),
        ]
        for row in summary["orders"]
    )
    load = ["machine", "copies", "operations", "busy", "open", "utilisation"]
    measures = [
        "start",
        "time_zone",
        "objective",
        "status",
        "makespan",
        "tardiness",
        "lower_bound",
        "setup_saved",
    ]
    step = ["order", "part", "quantity", "plan", "step", "machine", "copy"]
    order = ["order", "part", "quantity", "priority", "plan", "machines", "start", "end", "due"]
    times = ["start", "end", "start_minutes", "end_minutes", "setup_minutes"]
    tables = [
        OutTable(
            "operations",
            [*step, *times, "state", "crew", "wait_minutes"],
            operations,
        ),
        OutTable("orders", [*order, "minutes_late", *CAUSE_COLUMNS], orders),
        OutTable("machines", load, ([row[name] for name in load] for row in summary["machines"])),
        OutTable("measures", ["measure", "value"], [(name, summary[name]) for name in measures]),
    ]
    if summary.get("people"):
        tables += _people_tables(schedule)
    if notes := summary.get("notes"):
        tables.append(OutTable("notes", ["note"], [[note] for note in notes]))
    return tables
