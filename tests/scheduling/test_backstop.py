"""A run that counts iterations ends even if CP-SAT's count of its work does not advance."""

from plant.solving.budget import Budget
from scheduling.engine.model.problem import Problem
from scheduling.engine.search import exact, starts
from scheduling.engine.search.state import SearchState
from tests.scheduling.random_cases import random_case


def test_a_proof_without_a_time_limit_gets_one(monkeypatch):
    solve_model = exact.solve_model
    limits = []

    def watched(*arguments, **parameters):
        solver, status = solve_model(*arguments, **parameters)
        limits.append(solver.parameters.max_time_in_seconds)
        return solver, status

    monkeypatch.setattr(exact, "solve_model", watched)
    state = SearchState(Problem(*random_case(0, ())), Budget(3600))
    starts.by_rules(state)
    exact.prove(state, state.budget)
    assert limits == [exact.BACKSTOP_SECONDS]
