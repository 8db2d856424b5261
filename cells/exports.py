"""Layouts, families and staffing plans as tables for a spreadsheet."""

from collections.abc import Iterable
from typing import Any

from django.utils.timezone import localtime

from cells.families.explain import column_names
from cells.formation.elements import Elements
from cells.formation.report import ranked_exceptions
from cells.models import Grouping, Layout, StaffingPlan
from cells.services.groupings import dense_centres, families_with_sizes
from cells.services.index import space_of
from cells.staffing.check import COSTS
from plant.files.write import OutTable
from plant.models import Plant
from plant.text import tidy


def _table(name: str, header: list[str], records: Iterable[dict[str, Any]]) -> OutTable:
    rows = (
        [", ".join(v) if isinstance(v := record[key], list) else v for key in header]
        for record in records
    )
    return OutTable(name, header, rows)


def layout_tables(layout: Layout) -> list[OutTable]:
    cells, details, elements = layout.data.cells, layout.details, Elements.unpacked(layout.elements)
    routes, demand = (
        layout.data.routes,
        dict(zip(elements.parts, elements.demand.tolist(), strict=True)),
    )
    machines = (
        {"cell": load["cell"], **row} for load in details["loads"] for row in load["machines"]
    )
    parts = (
        [
            part,
            cell.name,
            tidy(demand[part]),
            route and route.plan,
            route and " > ".join(route.machines),
        ]
        for cell in cells
        for part in cell.parts
        for route in [routes.get(part)]
    )
    bottlenecks = (
        {"kind": side[:-1], **row} for side, rows in details["bottlenecks"].items() for row in rows
    )
    trips = (
        [origin, cells[a].name, destination, cells[b].name, tidy(pieces)]
        for (origin, a, destination, b), pieces in elements.trips.items()
    )
    exceptions = ranked_exceptions(layout.data, elements, 0, None)
    remedy = [
        "machine",
        "stands_in",
        "cell",
        "parts",
        "flow",
        "hours",
        "copy_saves",
        "moving_saves",
    ]
    return [
        OutTable(
            "measures", ["measure", "value"], [("cells", len(cells)), *layout.measures.items()]
        ),
        _table("machines", ["machine", "cell", "copies", "load", "hours"], machines),
        OutTable("parts", ["part", "cell", "demand", "other_plan", "other_route"], parts),
        _table(
            "exceptions",
            ["part", "cell", "machine", "machine_cell", "flow", "copy_saves"],
            exceptions,
        ),
        _table("remedies", remedy, details["remedies"]),
        _table(
            "bottlenecks",
            ["kind", "code", "type", "cell", "flow", "other_cell", "other_flow"],
            bottlenecks,
        ),
        OutTable("from-to", ["from", "from_cell", "to", "to_cell", "pieces"], trips),
    ]


def grouping_tables(grouping: Grouping) -> list[OutTable]:
    families = list(families_with_sizes(grouping))
    centres = zip(families, dense_centres(grouping, families).round(4).tolist(), strict=True)
    fields = ["similarity", "membership", "runner_up__name", "runner_up_membership", "origin"]
    members = grouping.members.order_by("family", "-similarity").values_list(
        "part__code", "family__name", *fields
    )
    return [
        OutTable(
            "parts", ["part", "family", *(name.removesuffix("__name") for name in fields)], members
        ),
        OutTable(
            "families",
            ["family", "parts", *column_names(space_of(grouping))],
            ([family.name, family.size, *centre] for family, centre in centres),
        ),
    ]


def insertions_table(plant: Plant) -> OutTable:
    columns = ["part", "family", "opened_family", "similarity", "threshold"]
    stored = plant.insertions.values_list("created_at", "user__username", *columns)
    rows = ([localtime(when).replace(microsecond=0, tzinfo=None), *rest] for when, *rest in stored)
    return OutTable("insertions", ["when", "who", *columns], rows)


def roster_table(plan: StaffingPlan) -> OutTable:
    return _table("roster", ["cell", "machine", "operator", "name"], plan.roster())


def staffing_tables(plan: StaffingPlan) -> list[OutTable]:
    details, costs = plan.details, [*COSTS, "total"]
    summary = [*details["costs"].items(), ("total", details["total_cost"])]
    cells = ({"cell": cell["name"], **cell, **cell["costs"]} for cell in details["cells"])
    duty = [
        "operator",
        "cell",
        "machine",
        "hours",
        "hourly_salary",
        "salary",
        "needs_training",
        "training",
    ]
    person = ["operator", "name", "outcome", "cell", "machines", "hours", "available_hours", *costs]
    return [
        OutTable("costs", ["cost", plan.plant.currency or "amount"], summary),
        _table("cells", ["cell", "machines", "operators", "hours", *costs], cells),
        _table("people", person, details["people"]),
        _table("assignments", duty, details["assignments"]),
        _table(
            "single points", ["machine", "cell", "operator", "elsewhere"], details["single_points"]
        ),
    ]
