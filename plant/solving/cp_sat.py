"""Solve a CP-SAT model within a budget that can stop it."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from plant.solving.budget import Budget, core_count

LOOK_SECONDS = 0.05
# CP-SAT gets a moment even when the budget is spent.
_LEAST_SECONDS = 0.01


def solve_model(
    model: cp_model.CpModel, budget: Budget, message: str, linear: bool = False, **parameters: Any
) -> tuple[cp_model.CpSolver, Any]:
    """The solver, which holds the answer, and its status.

    `linear` leans on the linear relaxation, for models where it is tight.
    """
    solver = cp_model.CpSolver()
    chosen = {
        "num_workers": core_count(),
        "max_time_in_seconds": max(budget.left, _LEAST_SECONDS),
        **parameters,
    }
    for name, value in chosen.items():
        setattr(solver.parameters, name, value)
    solver.parameters.catch_sigint_signal = False
    if linear:
        solver.parameters.linearization_level = 2
        solver.parameters.subsolvers.extend(["max_lp", "core"])
        solver.parameters.num_full_subsolvers = 2
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model)
        while wait([running], LOOK_SECONDS).not_done:
            budget.report(message)
            if budget.stopped:
                solver.stop_search()
    return solver, running.result()
