"""A staffing plan as tables for a spreadsheet. Only the roster is free of money."""

from cells.exports.records import table_of_records
from cells.exports.staffing_outlook import outlook_tables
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
# These follow the other columns, in plans that pay by contract.
CONTRACT_COLUMNS = ["paid_hours", "overtime_hours", "overtime"]
SINGLE_POINT_COLUMNS = ["machine", "cell", "operator", "elsewhere"]


def roster_table(plan: StaffingPlan) -> OutTable:
    return table_of_records("roster", ["cell", "machine", "operator", "name"], plan.roster())


def staffing_tables(plan: StaffingPlan) -> list[OutTable]:
    details = plan.details
    costs = [*details["costs"].items(), ("total", details["total_cost"])]
    cells = ({"cell": cell["name"], **cell, **cell["costs"]} for cell in details["cells"])
    by_contract = CONTRACT_COLUMNS if details.get("pay") == "contract" else []
    return [
        OutTable("costs", ["cost", plan.plant.currency or "amount"], costs),
        table_of_records("cells", CELL_COLUMNS + by_contract, cells),
        table_of_records("people", PERSON_COLUMNS + by_contract, details["people"]),
        table_of_records("assignments", ASSIGNMENT_COLUMNS, details["assignments"]),
        table_of_records("single points", SINGLE_POINT_COLUMNS, details["single_points"]),
        *outlook_tables(details),
    ]
