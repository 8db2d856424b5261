"""Schedule a plant's orders, and check the answer before anyone sees it."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.solving.budget import LONGEST_RUN_SECONDS, Budget, ProgressCallback, Status
from plant.solving.warm_ups import prepare
from plant.text import listed
from scheduling.engine import warming
from scheduling.engine.checking.bounds import meets_bound
from scheduling.engine.checking.check import Checker, measures
from scheduling.engine.methods import paper_search, portfolio_search
from scheduling.engine.model.fair_shares import evened_out
from scheduling.engine.model.pins import refuse_missed_pins
from scheduling.engine.model.problem import Problem
from scheduling.engine.operations import Operation
from scheduling.engine.report import Report
from scheduling.engine.search.state import SearchState
from scheduling.engine.settings import METHODS, OBJECTIVES, ScheduleSettings, Situation
from scheduling.engine.staff import staff_of
from scheduling.engine.training import TrialTime, best_training

# Up to this many options `auto` tries for a proof, and up to that many `exact` does.
SMALL = 160
MOST_FOR_PROOF = 20_000
# With no time limit given, a run gets a second for so many orders, within these limits.
ORDERS_PER_SECOND = 10
FEWEST_SECONDS = 2.0
MOST_SECONDS = 20.0
# Orders that were all due longer ago are a record of the past, not a backlog.
HISTORY_AFTER = timedelta(days=365)


@dataclass(frozen=True)
class Schedule:
    """`lower_bound` is on the objective. `settings` has the start that was used."""

    status: Status
    settings: ScheduleSettings
    operations: list[Operation]
    makespan: float
    tardiness: float
    lower_bound: float
    stages: list[dict[str, Any]]
    report: dict[str, Any]

    def summary(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "objective": self.settings.objective,
            "start": f"{self.settings.start:%Y-%m-%d %H:%M:%S}",
            "time_zone": self.settings.time_zone,
            "makespan": self.makespan,
            "tardiness": self.tardiness,
            "lower_bound": self.lower_bound,
            "stages": self.stages,
            **self.report,
        }

    def as_json(self) -> dict[str, Any]:
        operations = [
            asdict(operation) | {"crew": [asdict(stint) for stint in operation.crew]}
            for operation in self.operations
        ]
        return self.summary() | {"operations": operations}


def _now(time_zone: str) -> datetime:
    return datetime.now(ZoneInfo(time_zone)).replace(tzinfo=None, second=0, microsecond=0)


def _start_of_history(plant: PlantData, now: datetime) -> datetime | None:
    """The first release, if every order was due long ago. One with no due date may still be open."""
    long_ago = now - HISTORY_AFTER
    releases = [order.release for order in plant.orders if order.release]
    all_due = all(order.due and order.due < long_ago for order in plant.orders)
    return min(releases) if releases and all_due and max(releases) < long_ago else None


def default_start(plant: PlantData, time_zone: str) -> datetime:
    """Now, or the first release: if nothing may start before then, or if the orders are history."""
    now = _now(time_zone)
    first_release = min((order.release or now for order in plant.orders), default=now)
    return _start_of_history(plant, now) or max(now, first_release)


def _notes(problem: Problem) -> list[str]:
    settings = problem.settings
    notes = list(problem.notes)
    if settings.start == _start_of_history(problem.plant, _now(settings.time_zone)):
        notes.append(
            "Every order was due more than a year ago, so the schedule replays them from the "
            f"first release, {settings.start:%Y-%m-%d}. Give a start to plan from another day."
        )
    return notes


def _search(state: SearchState) -> None:
    method = state.problem.settings.method
    if method in ("auto", "exact"):
        most_options = MOST_FOR_PROOF if method == "exact" else SMALL
        portfolio_search(state, method, try_proof=len(state.problem.shop.options) <= most_options)
    else:
        paper_search(state, method)
    refuse_missed_pins(state.problem, state.best)


def _solved(
    plant: PlantData, settings: ScheduleSettings, situation: Situation, budget: Budget
) -> Schedule:
    problem = Problem(plant, settings, situation)
    trial_time = TrialTime(problem, budget)
    open_orders = {job.order.code for job in problem.jobs}
    settled = [op for op in problem.begun if op.order not in open_orders]
    settled_makespan, settled_tardiness = measures(plant, settled, problem.clock)
    operations = problem.begun
    stages = []
    best = None
    bound = settled_tardiness if problem.by_tardiness else settled_makespan
    if problem.jobs:
        state = SearchState(problem, trial_time.for_search(), settled_tardiness)
        _search(state)
        trial_time.search_has_ended()
        best = state.best
        operations = problem.operations(best)
        if problem.people:
            operations = evened_out(problem.people, operations)
        stages = state.stages
        # Work under way may end after all that is still to be planned.
        bound = max(bound, state.bound) if state.meets_bound else state.bound

    problem.refuse_endless_waits(operations)
    if faults := Checker(plant, operations, settings, situation).faults():
        raise CheckFailed(" ".join(faults[:10]))
    makespan, tardiness = measures(plant, operations, problem.clock)
    value = tardiness if problem.by_tardiness else makespan
    proved = meets_bound(value, bound)
    report = Report(plant, operations, settings, situation)
    findings = report.as_json() | {"notes": _notes(problem)}
    findings["training"] = best_training(problem, best, report, trial_time) if best else None
    return Schedule(
        status=budget.status(proved),
        settings=settings,
        operations=operations,
        makespan=makespan,
        tardiness=tardiness,
        lower_bound=value if proved else bound,
        stages=stages,
        report=findings,
    )


def warm_up(by_tardiness: bool = True) -> None:
    """Ahead of any run by the usual methods. A run on its own warms only what it needs."""
    warming.for_machines()
    if by_tardiness:
        warming.for_lateness()
    warming.for_people()


def _warm_up_for(plant: PlantData, settings: ScheduleSettings, situation: Situation) -> None:
    if settings.method not in ("auto", "exact"):
        warming.for_paper()
    elif settings.operators and staff_of(plant, situation):
        for_new_orders = [warming.for_replans] if situation.is_replan else []
        prepare(warming.for_people, *for_new_orders)
    elif settings.objective == "tardiness":
        prepare(warming.for_machines, warming.for_lateness)
    else:
        warming.for_machines()


def _seconds(plant: PlantData, settings: ScheduleSettings) -> float:
    if settings.seconds:
        return settings.seconds
    if settings.iterations:
        return LONGEST_RUN_SECONDS
    return min(MOST_SECONDS, max(FEWEST_SECONDS, len(plant.orders) / ORDERS_PER_SECOND))


def schedule(
    plant: PlantData,
    settings: ScheduleSettings | None = None,
    on_progress: ProgressCallback | None = None,
    situation: Situation | None = None,
) -> Schedule:
    """Raises `InputError`, with names, for orders that cannot be scheduled and pins that cannot hold."""
    settings = settings or ScheduleSettings()
    situation = situation or Situation()
    if settings.method not in METHODS or settings.objective not in OBJECTIVES:
        raise InputError(f"The methods are {listed(METHODS)}; the objectives {listed(OBJECTIVES)}.")
    settings = replace(settings, start=settings.start or default_start(plant, settings.time_zone))
    _warm_up_for(plant, settings, situation)
    return _solved(plant, settings, situation, Budget(_seconds(plant, settings), on_progress))
