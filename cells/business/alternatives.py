"""The ways open to the plant, with and without cells, each simulated beside today."""

from dataclasses import dataclass, replace

from cells.business import words
from cells.business.flow import Run, outcome_between
from cells.business.pay import Pay, Payroll
from cells.business.result import Alternative
from cells.business.sides import employees, has_like_machines
from cells.business.study import Study

CELLS_ALONE = "cells"
CELLS_AND_STAFFING = "cells_and_staffing"
RESTAFFING = "restaffing"
SHARED_QUEUES = "shared_queues"


@dataclass(frozen=True)
class Simulated:
    """`payroll` is None where today's people stay."""

    row: Alternative
    run: Run
    payroll: Payroll | None


def alternatives(study: Study, pay: Pay | None) -> dict[str, Simulated]:
    """By key. There are none without times, or where the cells as planned are the only way."""
    flow = study.base.flow
    if flow is None:
        return {}
    ways = {}

    def add(key: str, label: str, run: Run, payroll: Payroll | None = None) -> None:
        people = payroll.people if payroll else len(employees(study.inputs.plant))
        outcome = outcome_between(flow.today, run)
        change = words.change(flow.today.lead_time, run.lead_time, outcome)
        row = Alternative(key, label, people, run.lead_time, change, outcome)
        ways[key] = Simulated(row, run, payroll)

    if pay is None:
        add(CELLS_ALONE, "Cells", flow.after)
    else:
        add(CELLS_AND_STAFFING, "Cells, with the staffing plan", flow.after, pay.with_cells)
        label = "Cells, with today's people working anywhere"
        add(CELLS_ALONE, label, study.with_todays_people())
        if pay.without_cells and pay.plan_without_cells:
            run = study.restaffed(pay.plan_without_cells)
            add(RESTAFFING, "No cells, but the cheapest restaffing", run, pay.without_cells)
    if has_like_machines(study.inputs.plant) and not study.assumptions.pool_today:
        run = study.today(replace(study.assumptions, pool_today=True))
        add(SHARED_QUEUES, "No cells, but one queue for like machines", run)
    return ways if len(ways) > 1 else {}


def with_workable_baseline(pay: Pay | None, ways: dict[str, Simulated]) -> Pay | None:
    """Cells are not charged for costing more than a restaffing that cannot carry the work."""
    if pay and not pay.may_gain and RESTAFFING in ways and ways[RESTAFFING].run.lead_time is None:
        return replace(pay, without_cells=None)
    return pay
