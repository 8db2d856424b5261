"""Prove a layout optimal with CP-SAT, or bound how far it can be from that.

Efficacy is a ratio, so it goes by Dinkelbach's method: ask for a layout that beats the best so
far, again and again, until there is none.
"""

from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model

from cells.formation.bounds import simple_bound
from cells.formation.pair_model import PairModel
from cells.formation.problem import Assignment, Problem
from cells.formation.search import NoLayoutFound, limits_in_words, search
from cells.formation.settings import MAXIMISED
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget
from plant.solving.cp_sat import solve_model

# Triples of two machines and a part, or of three machines, that a second of budget can model.
TRIPLES_PER_SECOND = 5000
MOST_TRIPLES = 150_000
# A model this small is built however short the budget.
FEW_TRIPLES = 1000
# The search for a first layout has this share of the budget, up to so many seconds.
START_SHARE = 0.2
START_SECONDS = 0.5
# A smaller gain than either of these is rounding.
LEAST_GAIN = 1e-7
LEAST_RELATIVE_GAIN = 1e-10


@dataclass(frozen=True)
class Proof:
    """The best layout found, and the solver's own bound, which is yet to be checked against it."""

    assignment: Assignment
    bound: float
    proved: bool
    modelled: bool


def _worths(problem: Problem, best: Assignment) -> tuple[np.ndarray, float]:
    """What each pair is worth if it shares a cell, and the sum that `best` reaches."""
    objective = problem.settings.objective
    if objective == "moves":
        together = np.equal.outer(best.machine_cell, best.machine_cell)
        return problem.trips, problem.trips[together].sum() / 2
    worth = (problem.flows if objective == "flow" else problem.incidence).toarray()
    blocks = np.equal.outer(best.part_cell, best.machine_cell)
    if objective == "efficacy":
        # At these prices a layout sums to more than `best` exactly if its efficacy is higher.
        inside = worth[blocks].sum()
        visits_and_voids = worth.sum() + blocks.sum() - inside
        worth = np.where(worth, visits_and_voids, -inside)
    return worth, worth[blocks].sum()


def _bound_from(problem: Problem, best: Assignment, most: float) -> float:
    """The bound on the objective, if no layout's worths sum to more than `most`."""
    objective = problem.settings.objective
    visits = problem.incidence.nnz
    if objective == "efficacy":
        worth, reached = _worths(problem, best)
        return problem.efficacy(best) + (most - reached) / (worth.max() * visits)
    if objective == "flow":
        flow = float(problem.flows.sum())
        return most / flow if flow else 1.0
    if objective == "moves":
        return problem.trips.sum() / 2 - most
    return visits - most


def _can_be_modelled(problem: Problem, budget: Budget) -> bool:
    machines = len(problem.machines)
    pairs = machines**2 / 2
    triples = pairs * machines / 3
    if problem.settings.objective != "moves":
        triples += pairs * len(problem.parts)
    return triples <= min(MOST_TRIPLES, max(FEW_TRIPLES, TRIPLES_PER_SECOND * budget.seconds))


def _first_layout(problem: Problem, model: PairModel, budget: Budget) -> Assignment:
    """The search's. If it finds none, the model finds one or proves that there is none."""
    try:
        return search(problem, budget.share(min(START_SHARE, START_SECONDS / budget.seconds)))
    except NoLayoutFound:
        if not problem.limits.on_shares:
            raise
        solver, status = solve_model(model.model, budget, "Looking for cells within the limits")
        if status == cp_model.INFEASIBLE:
            raise InputError(f"No layout keeps {limits_in_words(problem)}") from None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise
        return model.assignment(solver)


def prove(problem: Problem, budget: Budget) -> Proof:
    objective = problem.settings.objective
    bound = simple_bound(problem)
    if not _can_be_modelled(problem, budget):
        return Proof(search(problem, budget), bound, proved=False, modelled=False)
    model = PairModel(problem)
    best = _first_layout(problem, model, budget)
    tighter = min if objective in MAXIMISED else max
    proved = False
    while budget.left and not proved:
        worth, reached = _worths(problem, best)
        model.maximise(worth)
        model.start_from(best)
        solver, status = solve_model(
            model.model,
            budget,
            "Proving that no layout is better",
            linear=True,
            absolute_gap_limit=0,
        )
        if status == cp_model.INFEASIBLE:
            raise CheckFailed("The exact model allows no layout, but the search found one.")
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        most = solver.best_objective_bound
        if status == cp_model.OPTIMAL:
            # With fractional worths and pairs fixed by rules, CP-SAT's own bound stays too high.
            most = min(most, solver.objective_value)
        bound = tighter(bound, _bound_from(problem, best, most))
        improved = solver.objective_value > reached + max(LEAST_GAIN, LEAST_RELATIVE_GAIN * reached)
        if improved:
            best = model.assignment(solver)
        prices_changed = improved and objective == "efficacy"
        proved = status == cp_model.OPTIMAL and not prices_changed
    return Proof(best, bound, proved=proved, modelled=True)
