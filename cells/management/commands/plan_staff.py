from collections.abc import Iterator
from typing import Any

from cells.forms.staffing import StaffingForm
from cells.services.staffing import staffing_for
from plant.management.base import Answer, SolverCommand
from plant.text import listed

MOST_NAMES = 100


def _duty_line(duty: dict[str, Any]) -> str:
    line = f"  {duty['operator']} on {duty['machine']}: {duty['hours']:,.1f} h"
    return f"{line}, after training" if duty["needs_training"] else line


def _summary(plan: dict[str, Any]) -> Iterator[str]:
    costs = ", ".join(f"{kind} {value:,.2f}" for kind, value in plan["costs"].items())
    yield f"Staffing costs {plan['total_cost']:,.2f}: {costs}."
    yield f"Objective {plan['objective']:,.2f} ({plan['status']}), within {plan['gap']:.2%} of its bound."
    if saving := plan.get("sequential", {}).get("saving"):
        yield f"Deciding cells and staff together saves {saving:,.2f} on the objective."
    for cell in plan["cells"]:
        yield f"\n{cell['name']}: {', '.join(cell['machines'])}"
        for duty in plan["assignments"]:
            if duty["cell"] == cell["name"]:
                yield _duty_line(duty)
    for outcome in ("hire", "release"):
        named = [person["operator"] for person in plan["people"] if person["outcome"] == outcome]
        yield f"\n{outcome.capitalize()}: {listed(named, MOST_NAMES) or 'nobody'}"
    yield from plan["notes"]


class Command(SolverCommand):
    help = "Decide cells and operators: whom to hire, train and release."
    settings_form = StaffingForm

    def answer(self, options: dict[str, Any]) -> Answer:
        chosen = self.settings(options)
        plant = self.source(options)
        with self.progress() as on_progress:
            result, _ = staffing_for(self.stored_source(options), plant, chosen, on_progress)
        plan = result.as_json()
        return Answer(plan, _summary(plan))
