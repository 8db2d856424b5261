from typing import Any

from cells.forms.staffing import StaffingForm
from cells.services.staffing import CONTRACT_SETTINGS, staffing_for
from cells.staffing.summary import summary
from plant.management.base import Answer, SolverCommand


class Command(SolverCommand):
    help = "Decide cells and operators: whom to hire, train and release."
    settings_form = StaffingForm

    def answer(self, options: dict[str, Any]) -> Answer:
        chosen = self.settings(options)
        plant = self.source(options)
        chosen |= {
            name: value for name, value in self.file_settings.items() if name in CONTRACT_SETTINGS
        }
        with self.progress() as on_progress:
            result, _ = staffing_for(self.stored_source(options), plant, chosen, on_progress)
        plan = result.as_json()
        return Answer(plan, summary(plan))
