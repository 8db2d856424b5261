"""A staffing plan as tables for a spreadsheet. Only the roster is free of money."""

from cells.exports.records import table_of_records
from cells.models import StaffingPlan
from cells.staffing.ledger import COSTS
from plant.files.write import OutTable

COST_COLUMNS = [*COSTS, "total"]
CELL_COLUMNS = ["cell", "machines", "operators", "hours", *COST_COLUMNS]
PERSON_COLUMNS = [
    "operator",
    "name",
    "outcome",
    "cell",
    "machines",
    "hours",
    "available_hours",
    *COST_COLUMNS,
]
ASSIGNMENT_COLUMNS = [
    "operator",
    "cell",
    "machine",
    "hours",
    "hourly_salary",
    "salary",
    "needs_training",
    "training",
]
SINGLE_POINT_COLUMNS = ["machine", "cell", "operator", "elsewhere"]


def roster_table(plan: StaffingPlan) -> OutTable:
    return table_of_records("roster", ["cell", "machine", "operator", "name"], plan.roster())


def staffing_tables(plan: StaffingPlan) -> list[OutTable]:
    details = plan.details
    costs = [*details["costs"].items(), ("total", details["total_cost"])]
    cells = ({"cell": cell["name"], **cell, **cell["costs"]} for cell in details["cells"])
    return [
        OutTable("costs", ["cost", plan.plant.currency or "amount"], costs),
        table_of_records("cells", CELL_COLUMNS, cells),
        table_of_records("people", PERSON_COLUMNS, details["people"]),
        table_of_records("assignments", ASSIGNMENT_COLUMNS, details["assignments"]),
        table_of_records("single points", SINGLE_POINT_COLUMNS, details["single_points"]),
    ]
