"""CP-SAT, for proofs and bounds.

The model has no calendars, setup savings or transfers. Where the shop has them it is a relaxation:
its bound holds, and its schedule is only a suggestion that is timed again by the real rules.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from plant.errors import CheckFailed
from plant.solving.budget import Budget
from plant.solving.cp_sat import solve_model
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.arrays import awaited_by, operations_of_plan, options_of, plans_of_job
from scheduling.engine.model.bounds import least_durations
from scheduling.engine.model.problem import listed_operations
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.search.state import SearchState

# With these the bound holds, as the model keeps or relaxes each.
SUPPORTS = frozenset(
    {
        Requirement.LATENESS,
        Requirement.CLOSED_TIME,
        Requirement.SETUP_SAVINGS,
        Requirement.TRANSFERS,
        Requirement.TIMED_PINS,
        Requirement.WORK_UNDER_WAY,
    }
)
# With no more than these, a proof is likely enough to deserve most of the time.
PROVES = frozenset({Requirement.LATENESS})

# Priorities are taken to this many parts in one, rounded down so that the bound holds.
WEIGHT_STEPS = 1000
# Floating-point error must not push a whole number over to its neighbour when it is rounded.
WEIGHT_TOLERANCE = 1e-9
BOUND_TOLERANCE = 1e-6
# A run that must repeat is limited by CP-SAT's own count of work, not by the clock.
REPEATABLE_WORK = 0.3


class _Model:
    """Each job follows one plan, and each operation of that plan takes one option."""

    def __init__(self, state: SearchState) -> None:
        self.state = state
        self.shop = state.problem.shop
        self.model = cp_model.CpModel()
        self.durations = least_durations(state.problem).tolist()
        self.horizon = self._horizon()
        self.starts: dict[int, Any] = {}
        self.takes: dict[int, Any] = {}
        self.follows = [self.model.new_bool_var("") for _ in state.estimates.plan_work]
        self.on_resource: dict[int, list[Any]] = defaultdict(list)
        self.ends = [self._add_job(job) for job in range(len(self.shop.jobs))]
        for intervals in self.on_resource.values():
            self.model.add_no_overlap(intervals)
        self._set_objective()

    def _horizon(self) -> int:
        """A time by which some best schedule ends."""
        state = self.state
        horizon = int(state.best.score[k.MAKESPAN])
        if state.problem.by_tardiness or state.best.score[k.VIOLATION]:
            # A better schedule may then be longer than the one in hand.
            first_options = self.shop.operations[: state.problem.count, k.FIRST_OPTION]
            longest_durations = np.maximum.reduceat(self.durations, first_options)
            horizon += int(longest_durations.sum())
        return horizon

    def _add_job(self, job: int) -> Any:
        """Returns the variable for the job's end."""
        model = self.model
        shop = self.shop
        end = model.new_int_var(0, self.horizon, "")
        model.add_exactly_one(self.follows[plan] for plan in plans_of_job(shop, job))
        for plan in plans_of_job(shop, job):
            steps = {op: self._add_operation(op, plan) for op in operations_of_plan(shop, plan)}
            model.add_no_overlap(list(steps.values()))
            for op, interval in steps.items():
                model.add(end >= interval.end_expr()).only_enforce_if(self.follows[plan])
                for earlier in awaited_by(shop, op):
                    model.add(self.starts[op] >= steps[earlier].end_expr()).only_enforce_if(
                        self.follows[plan]
                    )
        return end

    def _add_operation(self, op: int, plan: int) -> Any:
        """Returns its interval, which is present only if the plan is followed."""
        model = self.model
        shop = self.shop
        options = options_of(shop, op)
        earliest = min(self.horizon, int(self.state.estimates.heads[op]))
        start = model.new_int_var(earliest, self.horizon, "")
        self.starts[op] = start
        durations = cp_model.Domain.from_values([self.durations[option] for option in options])
        duration = model.new_int_var_from_domain(durations, "")
        pinned = int(shop.operations[op, k.PINNED_START])
        if pinned >= 0:
            model.add(start == pinned)
        for option in options:
            taken = model.new_bool_var("")
            resource = shop.options[option, k.RESOURCE]
            model.add(duration == self.durations[option]).only_enforce_if(taken)
            model.add(start >= int(shop.resources[resource, k.FREE_FROM])).only_enforce_if(taken)
            self.on_resource[resource].append(
                model.new_optional_fixed_size_interval_var(start, self.durations[option], taken, "")
            )
            self.takes[option] = taken
        model.add(sum(self.takes[option] for option in options) == self.follows[plan])
        end = model.new_int_var(0, self.horizon, "")
        return model.new_optional_interval_var(start, duration, end, self.follows[plan], "")

    def _set_objective(self) -> None:
        model = self.model
        shop = self.shop
        state = self.state
        if not state.problem.by_tardiness:
            makespan = model.new_int_var(state.makespan_bound, self.horizon, "")
            model.add_max_equality(makespan, self.ends)
            model.minimize(makespan)
            return
        terms = []
        for end, due, weight in zip(
            self.ends, shop.jobs[:, k.DUE].tolist(), shop.weight, strict=True
        ):
            if due < self.horizon:
                late = model.new_int_var(0, self.horizon - due, "")
                model.add(late >= end - due)
                terms.append(math.floor(weight * WEIGHT_STEPS + WEIGHT_TOLERANCE) * late)
        model.minimize(sum(terms))

    def hint(self) -> None:
        best = self.state.best
        taken = set(best.placed[listed_operations(best), k.OPTION].tolist())
        for option, variable in self.takes.items():
            self.model.add_hint(variable, option in taken)
        for op in listed_operations(best).tolist():
            self.model.add_hint(self.starts[op], int(best.placed[op, k.START]))

    def solution(self, solver: cp_model.CpSolver) -> Sequence:
        """The solver's order and machines, timed again by the real rules."""
        problem = self.state.problem
        choice = np.full(problem.count, -1)
        timed = []
        for op, start in self.starts.items():
            for option in options_of(self.shop, op):
                if solver.value(self.takes[option]):
                    choice[op] = option
                    timed.append((solver.value(start), self.durations[option], op))
        order = np.array([op for _start, _duration, op in sorted(timed)])
        return problem.sequence(order, choice)


def prove(state: SearchState, budget: Budget) -> None:
    """Raise the state's bound as far as CP-SAT can, and offer the schedule that it finds."""
    problem = state.problem
    built = _Model(state)
    built.hint()
    parameters: dict[str, Any] = {"random_seed": problem.settings.seed}
    if state.iteration_limit:
        parameters["num_workers"] = 1
        parameters["max_deterministic_time"] = REPEATABLE_WORK
    solver, status = solve_model(built.model, budget, "Trying for a proof", **parameters)
    if status == cp_model.INFEASIBLE and not state.best.score[k.VIOLATION]:
        raise CheckFailed("The exact model rules out a schedule that has been found.")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return
    bound = solver.best_objective_bound
    if problem.by_tardiness:
        state.tardiness_bound = max(state.tardiness_bound, bound / WEIGHT_STEPS)
    else:
        state.makespan_bound = max(state.makespan_bound, math.ceil(bound - BOUND_TOLERANCE))
    state.offer(built.solution(solver))
