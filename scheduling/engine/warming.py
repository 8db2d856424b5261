"""Compile or load the kernels that a run needs, so that its time goes to the search."""

from dataclasses import replace
from datetime import datetime, time

from plant.data import Machine, Operator, Order, Part, PlantData, RoutingStep, Shift, Skill
from plant.solving.budget import LONGEST_RUN_SECONDS, Budget
from plant.solving.warm_ups import compiles
from scheduling.engine.methods import paper_search
from scheduling.engine.model.problem import Problem
from scheduling.engine.search import crew, crew_starts, lateness, list_search, pool, starts
from scheduling.engine.search.evolution import Evolution
from scheduling.engine.search.state import SearchState
from scheduling.engine.settings import ScheduleSettings, Situation


def _job_shop() -> PlantData:
    routes = {"P": "ABC", "Q": "CAB", "R": "BAC"}
    rows = [
        RoutingStep(part, step, machine, run_minutes=3 + step * ord(part) % 5)
        for part, route in routes.items()
        for step, machine in enumerate(route)
    ]
    return PlantData(
        parts=tuple(map(Part, routes)),
        machines=tuple(map(Machine, "ABC")),
        routings=tuple(rows),
        orders=tuple(Order(part, part, 1) for part in routes),
    )


def _with_shifts() -> PlantData:
    return replace(_job_shop(), shifts=(Shift("Mon", time(0), time(0)),))


def _state(plant: PlantData) -> SearchState:
    settings = ScheduleSettings(
        start=datetime(2001, 1, 1), iterations=400, operators=bool(plant.operators)
    )
    state = SearchState(Problem(plant, settings, Situation()), Budget(LONGEST_RUN_SECONDS))
    # Otherwise a first schedule that meets the bound would leave the search unused.
    state.makespan_bound = 0
    return state


@compiles("the published scheduling methods", group="scheduling")
def for_paper() -> None:
    paper_search(_state(_with_shifts()), "kangaroo")


@compiles("the scheduler", group="scheduling")
def for_machines() -> None:
    state = _state(_with_shifts())
    starts.by_rules(state)
    list_search.by_annealing(state)
    state = _state(_job_shop())
    starts.by_rules(state)
    Evolution(state).run()


@compiles("the search for less lateness", group="scheduling")
def for_lateness() -> None:
    state = _state(_with_shifts())
    starts.by_rules(state)
    lateness.reduce_lateness(state)


@compiles("the scheduler for people", group="scheduling")
def for_people() -> None:
    skills = tuple(Skill("W", machine) for machine in "ABC")
    state = _state(replace(_with_shifts(), operators=(Operator("W"),), skills=skills))
    crew_starts.by_rules(state)
    crew.by_annealing(state)
    state = _state(replace(_job_shop(), operators=(Operator("W"),), skills=skills))
    crew_starts.by_rules(state)
    pool.PoolSearch(state).run()


@compiles("the rules for replanning", group="scheduling")
def for_replans() -> None:
    """New orders go into a published schedule by a rule for machines, also where there are people."""
    starts.by_rules(_state(_with_shifts()))


EVERY_METHOD = (for_machines, for_lateness, for_people, for_replans, for_paper)
