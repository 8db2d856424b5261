"""The table of methods. Each takes a problem and a budget, and gives an unchecked `Answer`."""

import copy
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from cells.formation.check import measure
from cells.formation.elements import elements_of
from cells.formation.exact import prove
from cells.formation.flexible import has_freedom, use_freedom
from cells.formation.layout import Layout
from cells.formation.like_machines import dealt_out, like_machines
from cells.formation.limits import limits_of
from cells.formation.movable_work import refuse_unavoidable_work
from cells.formation.problem import Answer, Assignment, Problem
from cells.formation.published.colouring import colour
from cells.formation.published.k_means import k_means
from cells.formation.published.p_median import two_phase
from cells.formation.rerouting import reroute
from cells.formation.search import NoLayoutFound, limits_in_words, search
from plant.errors import InputError
from plant.solving.budget import Budget
from plant.text import listed

Method = Callable[[Problem, Budget], Answer]

# Where routes or copies can change, each stage of the search has this share of the time left.
FIRST_START_SHARE = 0.2
SECOND_START_SHARE = 0.1
FREEDOM_SHARE = 0.95
# Swaps change which cells are best, so their starts deserve less of the time.
REROUTING_START_SHARE = 0.07


def _merit(problem: Problem, layout: Layout) -> float:
    return measure(layout, elements_of(problem.plant, layout)).merit(problem.settings.objective)


def needs_rerouting(problem: Problem) -> bool:
    """Whether steps may be swapped, or shares must hold while work moves between cells."""
    return bool(like_machines(problem)) or (problem.limits.on_shares and has_freedom(problem))


def _start_on_usual_routes(problem: Problem, budget: Budget) -> Assignment | None:
    """None if the shares can only be reached by moving work."""
    try:
        limits_of(problem.settings, problem.rules, len(problem.parts), problem.group_shares)
        return search(problem, budget)
    except InputError:
        if not problem.limits.on_shares:
            raise
        return None


def _start_without_shares(problem: Problem, budget: Budget) -> Assignment:
    """Efficacy's cells are the plant's natural ones, whatever work they have."""
    relaxed = copy.copy(problem)
    relaxed.settings = replace(problem.settings, objective="efficacy")
    relaxed.limits = replace(problem.limits, min_share=0.0, max_share=1.0)
    return search(relaxed, budget)


def _search_with_rerouting(problem: Problem, budget: Budget) -> Layout:
    refuse_unavoidable_work(problem)
    usual = _start_on_usual_routes(problem, budget.share(REROUTING_START_SHARE))
    starts = [usual or _start_without_shares(problem, budget.share(REROUTING_START_SHARE))]
    if problem.settings.objective != "efficacy":
        if like_machines(problem):
            starts.append(dealt_out(problem, starts[0]))
        elif usual:
            starts.append(_start_without_shares(problem, budget.share(REROUTING_START_SHARE)))
    if layout := reroute(problem, starts, budget.share(FREEDOM_SHARE)):
        return layout
    if usual:
        return problem.layout(usual)
    raise NoLayoutFound(f"No layout was found that keeps {limits_in_words(problem)}")


def _swap_notes(problem: Problem, layout: Layout) -> list[str]:
    if not problem.settings.swap_within_type:
        return []
    if not any(machine.machine_type for machine in problem.plant.machines):
        return ["No machine has a type, so no step could be swapped. Give like machines a type."]
    if not like_machines(problem):
        return ["No two machines in cells are of one type, so no step could be swapped."]
    steps_on = Counter(step.machine for step in problem.steps)
    steps_on.subtract(swap.from_machine for swap in layout.swaps)
    steps_on.update(swap.to_machine for swap in layout.swaps)
    steps_on.update(machine for route in layout.routes.values() for machine in route.machines)
    emptied = [m for m in dict.fromkeys(s.from_machine for s in layout.swaps) if steps_on[m] <= 0]
    return [f"The swaps leave no work on {listed(emptied, 12)}."] if emptied else []


def _search(problem: Problem, budget: Budget) -> Answer:
    if needs_rerouting(problem):
        layout = _search_with_rerouting(problem, budget)
    else:
        layout = _search_without_swaps(problem, budget)
    return Answer(layout, notes=_swap_notes(problem, layout))


def _search_without_swaps(problem: Problem, budget: Budget) -> Layout:
    """First on the usual routes; then, if the plant allows, with copies spread and routes chosen."""
    if not has_freedom(problem):
        return problem.layout(search(problem, budget))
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
        return with_freedom
    return on_usual_routes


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


def _without_swaps(method: Method) -> Method:
    """The method, saying that it cannot swap if it is asked to."""

    def solve(problem: Problem, budget: Budget) -> Answer:
        answer = method(problem, budget)
        if not problem.settings.swap_within_type:
            return answer
        name = problem.settings.method
        note = f"The {name} method cannot swap steps to like machines. The search can."
        return replace(answer, notes=[*answer.notes, note])

    return solve


SOLVERS: dict[str, Method] = {
    "search": _search,
    "exact": _without_swaps(_exact),
    "colouring": _without_swaps(colour),
    "p-median": _without_swaps(two_phase),
    "k-means": _without_swaps(k_means),
}
