"""Form cells by any method, and check the answer before anyone sees it."""

from dataclasses import replace

from cells.formation import warming
from cells.formation.check import (
    bound_faults,
    faults_in,
    gap_to_bound,
    measure,
    rounding_of,
)
from cells.formation.elements import Elements, elements_of, rearranged
from cells.formation.flexible import has_freedom
from cells.formation.layout import Layout
from cells.formation.methods import SOLVERS, needs_rerouting
from cells.formation.notes import plant_notes, practical_notes
from cells.formation.practical import practical_problem, seldom_used, with_seldom_used
from cells.formation.problem import Answer, Problem
from cells.formation.recommend import recommend
from cells.formation.report import report_on
from cells.formation.result import CellResult
from cells.formation.settings import MAXIMISED, OBJECTIVES, CellSettings
from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.solving.warm_ups import prepare
from plant.text import listed

DEFAULT_SECONDS = {"exact": 30.0, "colouring": 6.0, "p-median": 30.0, "k-means": 10.0}
# The search's default grows with the plant, from the first of these to the second.
SHORTEST_SEARCH_SECONDS = 1.0
LONGEST_SEARCH_SECONDS = 15.0
# A recommendation runs many searches, in this many times the time of one, but no more than this.
SEARCHES_IN_A_RECOMMENDATION = 3
LONGEST_RECOMMENDATION_SECONDS = 20.0
# Without a solver's proof, a layout is optimal only this close to its bound.
NO_GAP = 1e-12


def assess(plant: PlantData, layout: Layout, before: Elements | None = None) -> CellResult:
    """The measures and the report of any layout, however it came about.

    With the elements from `before` some moves by hand, `plant` needs only its machines.
    """
    elements = rearranged(before, layout) if before else elements_of(plant, layout)
    return _measured(plant, layout, elements)


def _measured(plant: PlantData, layout: Layout, elements: Elements) -> CellResult:
    return CellResult(
        status=Status.FEASIBLE,
        layout=layout,
        elements=elements,
        measures=measure(layout, elements),
        report=report_on(plant, layout, elements),
    )


def warm_up(flexible: bool = True, rerouting: bool = False) -> None:
    """Compile or load the kernels, so that a time limit goes to the search."""
    stages = [warming.for_usual_routes]
    if rerouting:
        stages.append(warming.for_rerouting)
    if flexible:
        stages.append(warming.for_freedom)
    prepare(*stages)


def warm_up_rerouting() -> None:
    """Likewise for swaps, or shares with a choice of routes."""
    warm_up(flexible=False, rerouting=True)


def form_cells(
    plant: PlantData,
    settings: CellSettings | None = None,
    on_progress: ProgressCallback | None = None,
) -> CellResult:
    """Group the plant's machines and parts into cells.

    Raises `InputError` if the plant has nothing to group or the limits cannot all hold, and
    `CheckFailed` if the method's layout or bound is wrong.
    """
    settings = settings or CellSettings()
    if settings.method not in SOLVERS or settings.objective not in OBJECTIVES:
        raise InputError(f"The methods are {listed(SOLVERS)}; the objectives {listed(OBJECTIVES)}.")
    if not 0 < settings.max_load <= 1:
        raise InputError("The most load on a machine must be above 0, and at most 1.")
    if settings.recommend:
        return _recommended(plant, settings, on_progress)
    as_given = Problem(plant, settings)
    problem = as_given
    seldom = []
    notes = []
    if settings.practical and settings.optimises:
        seldom = seldom_used(as_given)
        problem = practical_problem(as_given, seldom)
        settings = problem.settings
        notes = practical_notes(problem.limits, seldom)
    if settings.method == "search" and needs_rerouting(problem):
        warm_up_rerouting()
    elif settings.optimises:
        warm_up(settings.method == "search" and has_freedom(problem))

    budget = Budget(_seconds_for(plant, settings), on_progress)
    answer = SOLVERS[settings.method](problem, budget)
    layout = with_seldom_used(plant, answer.layout, seldom, settings.fewest_parts)

    result = _checked(plant, layout, settings)
    optimal = _meets_checked_bound(result, answer, settings.objective) and settings.optimises
    return replace(
        result,
        status=budget.status(optimal),
        bound=result.measures.of(settings.objective) if optimal else answer.bound,
        notes=answer.notes + notes + plant_notes(as_given, layout),
        trace=answer.trace,
    )


def _recommended(
    plant: PlantData, settings: CellSettings, on_progress: ProgressCallback | None
) -> CellResult:
    if settings.method != "search":
        raise InputError(
            f"A recommendation comes from the search, not from the {settings.method} method. "
            "Ask for one or the other."
        )
    # Efficacy puts no cap of its own on a cell's size, so these limits are the user's alone.
    problem = Problem(plant, replace(settings, recommend=False, objective="efficacy"))
    # The trials limit the shares, so any freedom takes them through rerouting.
    is_free = has_freedom(problem)
    warm_up(is_free, rerouting=is_free or needs_rerouting(problem))
    seconds = settings.seconds or min(
        LONGEST_RECOMMENDATION_SECONDS,
        SEARCHES_IN_A_RECOMMENDATION * _seconds_for(plant, settings),
    )
    result = recommend(problem, Budget(seconds, on_progress), form_cells)
    if settings.objective in ("flow", "exceptions"):
        note = f"A recommendation seeks the fewest moves, not the objective '{settings.objective}'."
        return replace(result, notes=[note, *result.notes])
    return result


def _seconds_for(plant: PlantData, settings: CellSettings) -> float:
    if settings.seconds:
        return settings.seconds
    if settings.method in DEFAULT_SECONDS:
        return DEFAULT_SECONDS[settings.method]
    by_size = len(plant.routings) ** 0.5 / 10
    return min(LONGEST_SEARCH_SECONDS, max(SHORTEST_SEARCH_SECONDS, by_size))


def _checked(plant: PlantData, layout: Layout, settings: CellSettings) -> CellResult:
    elements = elements_of(plant, layout)
    if faults := faults_in(plant, layout, elements, settings):
        raise CheckFailed(" ".join(faults))
    return _measured(plant, layout, elements)


def _meets_checked_bound(result: CellResult, answer: Answer, objective: str) -> bool:
    """Whether the layout, as the checker measures it, is as good as the bound allows.

    A method's word that it has a proof is not enough. A bound that the layout beats is false, and
    raises `CheckFailed`.
    """
    value = result.measures.of(objective)
    perfect = 1 if objective in MAXIMISED else 0
    bound = perfect if answer.bound is None else answer.bound
    rounding = rounding_of(objective, result.elements)
    if faults := list(bound_faults(objective, value, bound, rounding)):
        raise CheckFailed(" ".join(faults))
    return gap_to_bound(objective, value, bound) <= (rounding if answer.proved else NO_GAP)
