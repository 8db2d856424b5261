"""A schedule as tables for a spreadsheet."""

from plant.files.write import OutTable
from scheduling.models import Schedule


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
            *((row["cause"]["waited_for"], row["cause"]["waited"]) if row["cause"] else ()),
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
    tables = [
        OutTable(
            "operations",
            [*step, "start", "end", "start_minutes", "end_minutes", "setup_minutes", "state"],
            operations,
        ),
        OutTable("orders", [*order, "minutes_late", "waited_for", "minutes_waited"], orders),
        OutTable("machines", load, ([row[name] for name in load] for row in summary["machines"])),
        OutTable("measures", ["measure", "value"], [(name, summary[name]) for name in measures]),
    ]
    if notes := summary.get("notes"):
        tables.append(OutTable("notes", ["note"], [[note] for note in notes]))
    return tables
