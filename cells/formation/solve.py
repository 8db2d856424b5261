"""Form cells, and check the answer before anyone sees it."""

from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

from cells.formation.check import Measures, faults_in, measure
from cells.formation.elements import Elements, elements_of
from cells.formation.layout import Layout
from cells.formation.problem import Problem
from cells.formation.search import search
from cells.formation.settings import CellSettings
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.errors import CheckFailed
from plant.solving import Budget, ProgressCallback, Status
from plant.text import counted, listed


@dataclass(frozen=True)
class CellResult:
    status: Status
    layout: Layout
    elements: Elements
    measures: Measures
    notes: list[str]

    def as_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            **self.layout.as_json(),
            "measures": asdict(self.measures),
            "notes": self.notes,
        }


@cache
def warm_up() -> None:
    """Compile or load the kernels, so that a time limit goes to the search."""
    plant = PlantData((), (Part("P"),), (Machine("M"),), (RoutingStep("P", 1, "M"),))
    search(Problem(plant, CellSettings()), Budget(0))


def form_cells(
    plant: PlantData,
    settings: CellSettings | None = None,
    on_progress: ProgressCallback | None = None,
) -> CellResult:
    """Raises `InputError` if the plant has nothing to group or the limits cannot all hold."""
    settings = settings or CellSettings()
    problem = Problem(plant, settings)
    warm_up()
    seconds = settings.seconds or min(15.0, max(1.0, len(plant.routings) ** 0.5 / 10))
    budget = Budget(seconds, on_progress)
    layout = problem.layout(search(problem, budget))
    if faults := faults_in(plant, layout, settings):
        raise CheckFailed(" ".join(faults))
    elements = elements_of(plant, layout)
    measures = measure(layout, elements)
    status = budget.status(measures.efficacy == 1)
    return CellResult(status, layout, elements, measures, _notes(problem))


def _notes(problem: Problem) -> list[str]:
    plant, notes = problem.plant, []
    if shared := [machine.code for machine in plant.machines if machine.shared]:
        notes.append(f"Shared by all cells, and not in the measures: {listed(shared, 12)}.")
    placed = {*shared, *problem.machines}
    if unused := [machine.code for machine in plant.machines if machine.code not in placed]:
        notes.append(f"In no routing, and so in no cell: {listed(unused, 12)}.")
    if unrouted := [part for part, route in plant.usual_routes.items() if not route]:
        fate = "left out" if problem.settings.skip_unrouted else "placed, counting as voids"
        notes.append(f"{counted(len(unrouted), 'part')} with no steps {fate}: {listed(unrouted)}.")
    return notes
