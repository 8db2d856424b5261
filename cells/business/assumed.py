"""What the case takes for granted, and what more data would add. None of it is money."""

import math

from cells.business import words
from cells.business.inputs import Assumptions
from cells.business.result import Term
from cells.business.sides import has_cells_today, has_like_machines, has_setups
from cells.business.study import Study
from plant.errors import InputError
from plant.text import amount, counted

ASSUMED = "assumed"
FROM_SETTINGS = "the plant's settings"
# For each assumption: its name in words, and its least and greatest value.
LIMITS = {
    "setup_cut": ("The cut in setups", 0.0, 1.0),
    "lot_scale": ("The lot size, as a multiple of today's,", 0.01, 100.0),
    "demand_scale": ("The demand, as a multiple of today's,", 0.01, 100.0),
    "holding_rate": ("The holding rate", 0.0, 1.0),
    "payback_years": ("The longest payback", 0.01, 100.0),
    "move_cost": ("The cost of a move", 0.0, math.inf),
    "other_cost": ("The other cost", 0.0, math.inf),
    "unit_cost": ("The unit cost", 0.0, math.inf),
    "cost_per_metre": ("The cost of a metre", 0.0, math.inf),
}


def refuse_impossible(assumptions: Assumptions) -> None:
    for name, (title, least, most) in LIMITS.items():
        value = getattr(assumptions, name)
        if value is not None and not (math.isfinite(value) and least <= value <= most):
            upwards = "or more" if most == math.inf else f"to {amount(most)}"
            raise InputError(f"{title} must be {amount(least)} {upwards}.")


def assumed(study: Study) -> list[Term]:
    given = study.assumptions
    inputs = study.inputs

    def own(name: str, label: str, text: str) -> Term:
        return Term(label, float(getattr(given, name)), text, ASSUMED, name)

    def of_today(scale: float) -> str:
        return "as today" if scale == 1 else f"{words.percent(scale)} of today's"

    terms = [
        own("demand_scale", "Demand", of_today(given.demand_scale)),
        own("lot_scale", "Lot size in cells", of_today(given.lot_scale)),
    ]
    if given.keep_people:
        terms.append(own("keep_people", "People in cells", "as today"))
    if study.base.flow is None:
        return terms
    cut = f"{words.percent(given.setup_cut)} shorter" if given.setup_cut else "as today"
    terms.append(own("setup_cut", "Setups in cells", cut))
    if has_like_machines(inputs.plant):
        queues = "share a queue" if given.pool_today else "each has its own queue"
        terms.append(own("pool_today", "Like machines today", queues))
    saving, transfer = inputs.setup_saving, inputs.transfer_minutes
    return [
        *terms,
        own("variation", "Variation of a step's time", f"{words.percent(given.variation)} of it"),
        Term("Setup saved within a family", saving, words.percent(saving), FROM_SETTINGS),
        Term("A move to another cell", transfer, words.duration(transfer), FROM_SETTINGS),
    ]


def more_data(study: Study) -> list[str]:
    inputs = study.inputs
    plant = inputs.plant
    lines = []
    if study.base.flow is None:
        lines.append(
            "Run and setup minutes in the routings would add lead time, work in progress, "
            "machine loads and the break-even."
        )
    else:
        if not has_setups(plant):
            lines.append("Setup minutes in the routings would add the break-even.")
        elif not inputs.setup_saving:
            lines.append(
                "The setup saved within a family, in the settings, would show what cells gain "
                "by running like parts after each other."
            )
        if not inputs.transfer_minutes:
            lines.append(
                "The minutes that a move to another cell takes, in the settings, would show "
                "what shorter ways do for lead time."
            )
        if not plant.shifts and not any(machine.hours for machine in plant.machines):
            lines.append("Shifts or machine hours would give true loads: now no machine closes.")
        if not any(machine.machine_type for machine in plant.machines):
            lines.append("Machine types would show what is lost if like machines share a queue.")
    if all(part.demand == 1 for part in plant.parts):
        lines.append("Each part's demand would weigh it: now each is one piece in the period.")
    elif not any(part.lot_size for part in plant.parts):
        lines.append("Lot sizes would give true lots: now a part's whole demand is one lot.")
    if inputs.floor is None:
        lines.append("An adopted floor plan would add travel and the machines to move.")
    elif study.base.travel_today.metres is None:
        lines.append("Each machine's x and y would add today's travel, and which machines move.")
    if not (inputs.staffing or study.assumptions.keep_people):
        lines.append(
            "An adopted staffing plan would add the people that cells need."
            if plant.skills
            else "Operators, their skills and a staffing plan would add the people that cells need."
        )
    return lines


def notes(study: Study) -> list[str]:
    flow = study.base.flow
    plant = study.inputs.plant
    lines = []
    if not has_cells_today(plant):
        lines.append(
            "The machines have no cells today, so each type, or each machine without one, "
            "counts as a department."
        )
    if flow is None:
        return lines
    change = flow.change
    if change and (change.low or change.high):
        result = flow.today.result
        lines.append(
            f"Both sides met the same lots, in {counted(result.replications, 'run')} of "
            f"{counted(round(result.days), 'day')}. With 95% confidence, lead time changes by "
            f"{_signed(change.low)} to {_signed(change.high)}."
        )
    if plant.skills and not study.inputs.staffing:
        lines.append("Without a staffing plan, today's people work in any cell.")
    return list(dict.fromkeys([*lines, *flow.today.result.notes, *flow.after.result.notes]))


def _signed(minutes: float) -> str:
    return ("\u2212" if minutes < 0 else "+") + words.duration(abs(minutes))
