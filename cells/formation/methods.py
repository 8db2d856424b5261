"""The table of methods. Each takes a problem and a budget, and gives an unchecked `Answer`."""

import copy
from collections.abc import Callable
from dataclasses import replace

from cells.formation.check import measure
from cells.formation.elements import elements_of
from cells.formation.exact import prove
from cells.formation.flexible import has_freedom, use_freedom
from cells.formation.layout import Layout
from cells.formation.problem import Answer, Problem
from cells.formation.published.colouring import colour
from cells.formation.published.k_means import k_means
from cells.formation.published.p_median import two_phase
from cells.formation.search import search
from plant.solving.budget import Budget

# Where routes or copies can change, each stage of the search has this share of the time left.
FIRST_START_SHARE = 0.2
SECOND_START_SHARE = 0.1
FREEDOM_SHARE = 0.95


def _merit(problem: Problem, layout: Layout) -> float:
    return measure(layout, elements_of(problem.plant, layout)).merit(problem.settings.objective)


def _search(problem: Problem, budget: Budget) -> Answer:
    """First on the usual routes; then, if the plant allows, with copies spread and routes chosen."""
    if not has_freedom(problem):
        return Answer(problem.layout(search(problem, budget)))
    starts = [search(problem, budget.share(FIRST_START_SHARE))]
    if problem.settings.objective != "efficacy":
        # Efficacy's cells are smaller, which leaves room for copies to join them.
        for_efficacy = copy.copy(problem)
        for_efficacy.settings = replace(problem.settings, objective="efficacy")
        starts.append(search(for_efficacy, budget.share(SECOND_START_SHARE)))
    on_usual_routes = problem.layout(starts[0])
    merit_to_beat = _merit(problem, on_usual_routes)
    with_freedom = use_freedom(problem, starts, budget.share(FREEDOM_SHARE))
    if with_freedom and _merit(problem, with_freedom) > merit_to_beat:
        return Answer(with_freedom)
    return Answer(on_usual_routes)


def _exact(problem: Problem, budget: Budget) -> Answer:
    proof = prove(problem, budget)
    notes = []
    if not proof.modelled:
        notes.append(
            "The plant is too large for a proof in this time, so the bound is a rough one."
        )
    if has_freedom(problem):
        notes.append(
            "The exact method keeps to the usual routes, and each machine's copies together."
        )
    layout = problem.layout(proof.assignment)
    return Answer(layout, proved=proof.proved, bound=proof.bound, notes=notes)


SOLVERS: dict[str, Callable[[Problem, Budget], Answer]] = {
    "search": _search,
    "exact": _exact,
    "colouring": colour,
    "p-median": two_phase,
    "k-means": k_means,
}
