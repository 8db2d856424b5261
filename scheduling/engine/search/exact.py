"""CP-SAT, for proofs and bounds.

The model has no calendars, setup savings or transfers, and has people only where work never pauses.
So it may be a relaxation: its bound holds, and its schedule is only a suggestion that is timed
again by the real rules.
"""

import math
from collections import defaultdict
from itertools import pairwise, permutations, product
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from plant.errors import CheckFailed
from plant.solving.budget import Budget
from plant.solving.cp_sat import solve_model
from scheduling.engine.kernels import shop as k
from scheduling.engine.kernels.shop import Sequence
from scheduling.engine.model.arrays import (
    awaited_by,
    components_of_job,
    operations_of_plan,
    options_of,
    plans_of_job,
)
from scheduling.engine.model.estimates import is_chain
from scheduling.engine.model.manning import Manning
from scheduling.engine.model.problem import listed_operations
from scheduling.engine.model.requirements import Requirement
from scheduling.engine.search.exact_people import Task, add_people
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
        Requirement.WAITS,
        Requirement.PART_LOTS,
        Requirement.ASSEMBLIES,
        Requirement.PEOPLE,
    }
)
# With no more than these, a proof is likely enough to deserve most of the time.
PROVES = frozenset(
    {Requirement.LATENESS, Requirement.WAITS, Requirement.PART_LOTS, Requirement.ASSEMBLIES}
)

# Priorities are taken to this many parts in one, rounded down so that the bound holds.
WEIGHT_STEPS = 1000
# Floating-point error must not push a whole number over to its neighbour when it is rounded.
WEIGHT_TOLERANCE = 1e-9
BOUND_TOLERANCE = 1e-6
# A run that must repeat is limited by CP-SAT's own count of work, not by the clock.
REPEATABLE_WORK = 0.3
# That count can all but stand still, so such a run is cut off too, long after it should have ended.
BACKSTOP_SECONDS = 20.0


class _Model:
    """Each job follows one plan, and each operation of that plan takes one option.

    An operation's `finish` is its end and its wait.
    """

    def __init__(self, state: SearchState) -> None:
        self.state = state
        self.shop = state.problem.shop
        self.model = cp_model.CpModel()
        self.lags = state.estimates.lags
        self.setups = self._setups()
        self.durations = (self.setups + self.shop.options[:, k.RUN]).tolist()
        self.held = (self.durations + self.lags.waits).tolist()
        people = state.problem.people
        manning = Manning(state.problem, people) if people else None
        self.work_may_pause = Requirement.CLOSED_TIME in state.problem.requirements
        if manning and not manning.nobody_leaves:
            self.work_may_pause = True
        self.horizon = self._horizon()
        self.starts: dict[int, Any] = {}
        self.finishes: dict[int, Any] = {}
        self.takes: dict[int, Any] = {}
        self.tasks: list[Task] = []
        self.follows = [self.model.new_bool_var("") for _ in state.estimates.plan_work]
        self.on_resource: dict[int, list[Any]] = defaultdict(list)
        self.ends = [self._add_job(job) for job in range(len(self.shop.jobs))]
        for intervals in self.on_resource.values():
            self.model.add_no_overlap(intervals)
        self._add_assemblies()
        if manning and not self.work_may_pause:
            add_people(self.model, manning, self.tasks)
        self._set_objective()

    def _setups(self) -> np.ndarray:
        """By option: the shortest, except that work pinned to a time saves nothing."""
        shop = self.shop
        setups = shop.options[:, k.SHORT_SETUP].copy()
        for op in np.flatnonzero(shop.operations[:, k.PINNED_START] >= 0).tolist():
            for option in options_of(shop, op):
                setups[option] = shop.options[option, k.SETUP]
        return setups

    def _horizon(self) -> int:
        """A time by which some best schedule ends."""
        state = self.state
        horizon = int(state.best.score[k.MAKESPAN])
        if state.problem.by_tardiness or state.best.score[k.VIOLATION]:
            # A better schedule may then be longer than the one in hand.
            first_options = self.shop.operations[: state.problem.count, k.FIRST_OPTION]
            longest_durations = np.maximum.reduceat(self.held, first_options)
            horizon += int(longest_durations.sum())
        return horizon

    def _add_job(self, job: int) -> Any:
        """Returns the variable for the job's end."""
        model = self.model
        shop = self.shop
        end = model.new_int_var(0, self.horizon, "")
        model.add_exactly_one(self.follows[plan] for plan in plans_of_job(shop, job))
        for plan in plans_of_job(shop, job):
            steps = operations_of_plan(shop, plan)
            for op in steps:
                self._add_operation(op, plan)
                model.add(end >= self.finishes[op]).only_enforce_if(self.follows[plan])
            options = [option for op in steps for option in options_of(shop, op)]
            if any(option in self.lags.part_lots for option in options):
                self._pass_part_lots(steps, self.follows[plan])
            else:
                self._pass_whole_lots(steps, self.follows[plan])
        return end

    def _pass_whole_lots(self, steps: range, followed: Any) -> None:
        """The lot is in one place at a time."""
        model = self.model
        intervals = []
        for op in steps:
            options = options_of(self.shop, op)
            values = cp_model.Domain.from_values([self.held[option] for option in options])
            held = model.new_int_var_from_domain(values, "")
            for option in options:
                model.add(held == self.held[option]).only_enforce_if(self.takes[option])
            start = self.starts[op]
            intervals.append(
                model.new_optional_interval_var(start, held, self.finishes[op], followed, "")
            )
            for earlier in awaited_by(self.shop, op):
                model.add(start >= self.finishes[earlier]).only_enforce_if(followed)
        model.add_no_overlap(intervals)

    def _pass_part_lots(self, steps: range, followed: Any) -> None:
        """Each step takes the pieces of the one before it."""
        for op in steps:
            for option in options_of(self.shop, op):
                taken = self.takes[option]
                span = self.finishes[op] - self.starts[op]
                # A step that pauses can start, and pass pieces on, earlier than one that does not.
                if self.work_may_pause:
                    self.model.add(span >= self.held[option]).only_enforce_if(taken)
                else:
                    self.model.add(span == self.held[option]).only_enforce_if(taken)
        if is_chain(self.shop, steps):
            for op, following in pairwise(steps):
                self._hand_over(op, following, followed)
        else:
            self._choose_route(steps, followed)

    def _choose_route(self, steps: range, followed: Any) -> None:
        """Steps in free order form a circuit, from and to a node for the stores."""
        model = self.model
        stores = len(steps)
        places = {op: model.new_int_var(0, len(steps) - 1, "") for op in steps}
        arcs = []
        for node, op in enumerate(steps):
            arcs.append((stores, node, model.new_bool_var("")))
            arcs.append((node, stores, model.new_bool_var("")))
            for earlier in awaited_by(self.shop, op):
                model.add(places[op] > places[earlier])
        for op, following in permutations(steps, 2):
            is_next = model.new_bool_var("")
            arcs.append((op - steps.start, following - steps.start, is_next))
            model.add(places[following] == places[op] + 1).only_enforce_if(is_next)
            self._hand_over(op, following, followed, is_next)
        model.add_circuit(arcs)

    def _hand_over(self, op: int, following: int, *conditions: Any) -> None:
        model = self.model
        lags = self.lags
        for option in options_of(self.shop, op):
            taken = [*conditions, self.takes[option]]
            if option not in lags.part_lots:
                model.add(self.starts[following] >= self.finishes[op]).only_enforce_if(taken)
                continue
            first_arrival = self.starts[op] + int(lags.leads[option])
            model.add(self.starts[following] >= first_arrival).only_enforce_if(taken)
            run_and_wait_from = self.starts[op] + int(self.setups[option] + lags.waits[option])
            for its_option in options_of(self.shop, following):
                both = [*taken, self.takes[its_option]]
                from_start, from_end = lags.overlap(option, following, its_option)
                end = self.finishes[following] - int(lags.waits[its_option])
                model.add(end >= run_and_wait_from + from_start).only_enforce_if(both)
                model.add(end >= self.finishes[op] + from_end).only_enforce_if(both)

    def _add_assemblies(self) -> None:
        shop = self.shop
        for job in range(len(shop.jobs)):
            for plan, component in product(plans_of_job(shop, job), components_of_job(shop, job)):
                for op in operations_of_plan(shop, plan):
                    has_waited = self.starts[op] >= self.ends[component]
                    self.model.add(has_waited).only_enforce_if(self.follows[plan])

    def _add_operation(self, op: int, plan: int) -> None:
        """It takes an option only if the plan is followed."""
        model = self.model
        shop = self.shop
        options = options_of(shop, op)
        earliest = min(self.horizon, int(self.state.estimates.heads[op]))
        start = model.new_int_var(earliest, self.horizon, "")
        self.starts[op] = start
        self.finishes[op] = model.new_int_var(0, self.horizon, "")
        pinned = int(shop.operations[op, k.PINNED_START])
        if pinned >= 0:
            model.add(start == pinned)
        for option in options:
            taken = model.new_bool_var("")
            resource = shop.options[option, k.RESOURCE]
            model.add(start >= int(shop.resources[resource, k.FREE_FROM])).only_enforce_if(taken)
            self.on_resource[resource].append(
                model.new_optional_fixed_size_interval_var(start, self.durations[option], taken, "")
            )
            self.takes[option] = taken
            run = int(shop.options[option, k.RUN])
            self.tasks.append(Task(resource, taken, start, int(self.setups[option]), run))
        model.add(sum(self.takes[option] for option in options) == self.follows[plan])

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
        parameters["max_time_in_seconds"] = min(budget.left, BACKSTOP_SECONDS)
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
