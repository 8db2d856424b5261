"""Form cells by any method, and check the answer before anyone sees it."""

import copy
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any

from cells.formation.check import Measures, faults_in, measure
from cells.formation.elements import Elements, elements_of, rearranged
from cells.formation.exact import prove
from cells.formation.flexible import has_freedom, use_freedom
from cells.formation.layout import Layout
from cells.formation.limits import Limits
from cells.formation.practical import practical_problem, seldom_used, with_seldom_used
from cells.formation.problem import Answer, Problem
from cells.formation.published.colouring import colour
from cells.formation.published.k_means import k_means
from cells.formation.published.p_median import two_phase
from cells.formation.report import report_on
from cells.formation.search import search
from cells.formation.settings import OBJECTIVES, CellSettings
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.text import counted, listed

PERFECT = {"efficacy": 1, "flow": 1, "exceptions": 0, "moves": 0}
DEFAULT_SECONDS = {"exact": 30.0, "colouring": 6.0, "p-median": 30.0, "k-means": 10.0}


@dataclass(frozen=True)
class CellResult:
    """`bound` is on the objective's measure. `trace` is the method's own account, as JSON."""

    status: Status
    layout: Layout
    elements: Elements
    measures: Measures
    report: dict[str, Any]
    bound: float | None = None
    notes: list[str] = field(default_factory=list)
    trace: dict[str, Any] = field(default_factory=dict)

    def details(self) -> dict[str, Any]:
        return {"bound": self.bound, "notes": self.notes, **self.report, "trace": self.trace}

    def as_json(self) -> dict[str, Any]:
        measures = asdict(self.measures)
        return {
            "status": self.status,
            **self.layout.as_json(),
            "measures": measures,
            **self.details(),
        }


def assess(plant: PlantData, layout: Layout, before: Elements | None = None) -> CellResult:
    """The measures and the report of any layout, however it came about.

    With the elements from `before` some moves by hand, `plant` needs only its machines.
    """
    elements = rearranged(before, layout) if before else elements_of(plant, layout)
    measures, report = measure(layout, elements), report_on(plant, layout, elements)
    return CellResult(Status.FEASIBLE, layout, elements, measures, report)


def _search(problem: Problem, budget: Budget) -> Answer:
    if not has_freedom(problem):
        return Answer(problem.layout(search(problem, budget)))
    starts, settings = [search(problem, budget.share(0.2))], problem.settings
    if settings.objective != "efficacy":
        # Efficacy's cells are smaller, which leaves room for copies to join them.
        compact = copy.copy(problem)
        compact.settings = replace(settings, objective="efficacy")
        starts.append(search(compact, budget.share(0.1)))

    def merit(layout: Layout) -> float:
        return measure(layout, elements_of(problem.plant, layout)).merit(settings.objective)

    plain = problem.layout(starts[0])
    to_beat, freer = merit(plain), use_freedom(problem, starts, budget.share(0.95))
    return Answer(freer if freer and merit(freer) > to_beat else plain)


def _exact(problem: Problem, budget: Budget) -> Answer:
    proof, notes = prove(problem, budget), []
    if not proof.modelled:
        notes.append(
            "The plant is too large for a proof in this time, so the bound is a rough one."
        )
    if has_freedom(problem):
        notes.append(
            "The exact method keeps to the usual routes, and each machine's copies together."
        )
    return Answer(problem.layout(proof.assignment), proof.proved, proof.bound, notes)


_METHODS: dict[str, Callable[[Problem, Budget], Answer]] = {
    "search": _search,
    "exact": _exact,
    "colouring": colour,
    "p-median": two_phase,
    "k-means": k_means,
}


@cache
def warm_up(flexible: bool = True) -> None:
    """Compile or load the kernels, so that a time limit goes to the search."""
    machine = Machine("M", copies=1 + flexible)
    plant = PlantData((), (Part("P"),), (machine,), (RoutingStep("P", 1, "M"),))
    _search(Problem(plant, CellSettings()), Budget(0))


def form_cells(
    plant: PlantData,
    settings: CellSettings | None = None,
    on_progress: ProgressCallback | None = None,
) -> CellResult:
    """Raises `InputError` if the plant has nothing to group or the limits cannot all hold."""
    settings = settings or CellSettings()
    if settings.method not in _METHODS or settings.objective not in OBJECTIVES:
        raise InputError(
            f"The methods are {listed(_METHODS)}; the objectives {listed(OBJECTIVES)}."
        )
    whole = problem = Problem(plant, settings)
    seldom, notes = [], []
    if settings.practical and settings.optimises:
        seldom = seldom_used(whole)
        problem = practical_problem(whole, seldom)
        settings, notes = problem.settings, _practical_notes(problem.limits, seldom)
    if settings.optimises:
        warm_up(has_freedom(problem))
    by_size = min(15.0, max(1.0, len(plant.routings) ** 0.5 / 10))
    budget = Budget(settings.seconds or DEFAULT_SECONDS.get(settings.method, by_size), on_progress)
    answer = _METHODS[settings.method](problem, budget)
    layout = with_seldom_used(plant, answer.layout, seldom, settings.fewest_parts)
    result = assess(plant, layout)
    if faults := faults_in(plant, layout, result.elements, settings):
        raise CheckFailed(" ".join(faults))
    value, bound = result.measures.of(settings.objective), answer.bound
    ceiling = PERFECT[settings.objective] if bound is None else bound
    proved = settings.optimises and (answer.proved or abs(value - ceiling) < 1e-12)
    return replace(
        result,
        status=budget.status(proved),
        bound=value if proved else bound,
        notes=answer.notes + notes + _notes(whole, layout),
        trace=answer.trace,
    )


def _practical_notes(limits: Limits, seldom: list[str]) -> list[str]:
    sizes = f"{counted(limits.min_machines, 'machine')} and {counted(limits.min_parts, 'part')}"
    notes = [f"Each cell was given at least {sizes}."] * (
        max(limits.min_machines, limits.min_parts) > 1
    )
    if seldom:
        notes.append(
            f"Cells were formed around the busy machines. {counted(len(seldom), 'seldom used machine')} "
            f"then joined the cells that need them most: {listed(seldom)}."
        )
    return notes


def _notes(problem: Problem, layout: Layout) -> list[str]:
    plant, notes = problem.plant, []
    if shared := [machine.code for machine in plant.machines if machine.shared]:
        notes.append(f"Shared by all cells, and not in the measures: {listed(shared, 12)}.")
    placed = {*shared, *problem.machines}
    if unused := [machine.code for machine in plant.machines if machine.code not in placed]:
        notes.append(f"In no routing, and so in no cell: {listed(unused, 12)}.")
    unrouted, elsewhere = [], []
    for part, route in plant.usual_routes.items():
        if not route:
            unrouted.append(part)
        elif part not in layout.routes and all(step.machine in shared for step in route):
            elsewhere.append(part)
    if unrouted:
        fate = "left out" if problem.settings.skip_unrouted else "placed, counting as voids"
        notes.append(f"{counted(len(unrouted), 'part')} with no steps {fate}: {listed(unrouted)}.")
    if elsewhere:
        notes.append(f"On shared machines only, so any cell would do: {listed(elsewhere)}.")
    if not any(part.demand for part in problem.parts):
        notes.append("No part has any demand, so there is no flow to measure.")
    return notes
