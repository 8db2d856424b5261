"""Schedule a plant's orders, and check the answer before anyone sees it."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from plant.data import Machine, Order, Part, PlantData, RoutingStep, Shift
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.text import listed
from scheduling.engine.checking.check import Checker, measures
from scheduling.engine.kernels import shop as k
from scheduling.engine.model.problem import Problem, listed_operations
from scheduling.engine.published.bottleneck import shifting_bottleneck
from scheduling.engine.report import report_on
from scheduling.engine.search import list_search, starts
from scheduling.engine.search.evolution import Evolution
from scheduling.engine.search.exact import prove
from scheduling.engine.search.race import Race
from scheduling.engine.settings import METHODS, OBJECTIVES, Operation, ScheduleSettings, Situation

# Up to this many options `auto` tries for a proof, and up to that many `exact` does.
SMALL, MOST_FOR_PROOF = 160, 20_000
HISTORY_AFTER = timedelta(days=90)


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
        return self.summary() | {"operations": [asdict(operation) for operation in self.operations]}


def default_start(plant: PlantData, time_zone: str) -> datetime:
    """Now, or the first release: if nothing may start before then, or if the orders are all long past."""
    now = datetime.now(ZoneInfo(time_zone)).replace(tzinfo=None, second=0, microsecond=0)
    releases = [order.release for order in plant.orders if order.release]
    if not releases:
        return now
    latest = max(max(releases), *(order.due or releases[0] for order in plant.orders))
    all_wait = len(releases) == len(plant.orders) and min(releases) > now
    return min(releases) if all_wait or latest < now - HISTORY_AFTER else now


def _as_in_the_paper(race: Race, method: str) -> None:
    race.offer(
        shifting_bottleneck(race.problem, race.budget.share(0.9 if method == "bottleneck" else 0.4))
    )
    race.end_stage("Shifting bottleneck")
    if method != "bottleneck":
        list_search.by_tabu_search(race, 1.0 if method == "tabu" else 0.6)
        race.end_stage("Tabu search")
    if method == "kangaroo":
        list_search.by_kangaroo(race)
        race.end_stage("Kangaroo")


def _at_its_best(race: Race, exact: bool) -> None:
    problem = race.problem
    published = starts.as_published(race) if problem.situation.is_replan else None
    if published:
        race.offer(published)
        race.end_stage("The published order")
    else:
        starts.by_rules(race)
        race.end_stage("Priority rules")
    on_graph = problem.is_plain and not problem.by_tardiness
    evolution = Evolution(race) if on_graph else None

    def search(until: float) -> None:
        if not race.is_over:
            evolution.run(until) if evolution else list_search.by_annealing(race, until)
            race.end_stage("Tabu search with path relinking" if evolution else "Annealing")

    if len(problem.shop.options) <= (MOST_FOR_PROOF if exact else SMALL):
        search(min(0.2, race.spent + (0.1 if exact else 0.02)))
        if not race.is_proved and race.budget.left:
            prove(
                race,
                race.budget.share(1 if race.limit else 0.9 if exact and problem.is_plain else 0.25),
            )
            race.end_stage("CP-SAT")
    search(1.0)
    if published:
        starts.moved_back(race, published)


def _refuse_missed_pins(race: Race) -> None:
    problem, best = race.problem, race.best
    missed = listed_operations(best)[np.diff(best.totals[: best.length[0] + 1, k.VIOLATION]) > 0]
    reasons = []
    for op in missed.tolist():
        before = best.placed[op, k.BEFORE_IN_JOB]
        pinned, ready = (
            problem.clock.wall(problem.minutes(t))
            for t in (best.placed[op, k.START], best.placed[before, k.END])
        )
        what = (
            f"{problem.describe(before)} does not end"
            if before < problem.count
            else "the order is not ready"
        )
        reasons.append(
            f"{problem.describe(op)} is pinned to {pinned:%Y-%m-%d %H:%M}, "
            f"but {what} until {ready:%Y-%m-%d %H:%M}"
        )
    if reasons:
        raise InputError(f"No schedule was found that keeps every pin: {'; '.join(reasons[:5])}.")


def _solved(
    plant: PlantData, settings: ScheduleSettings, situation: Situation, budget: Budget
) -> Schedule:
    problem = Problem(plant, settings, situation)
    operations, stages, proved, bound = problem.begun, [], True, 0.0
    open_orders = {job.order.code for job in problem.jobs}
    _, settled = measures(
        plant, [op for op in problem.begun if op.order not in open_orders], problem.clock
    )
    if problem.jobs:
        race = Race(problem, budget, settled)
        if settings.method in ("auto", "exact"):
            _at_its_best(race, settings.method == "exact")
        else:
            _as_in_the_paper(race, settings.method)
        _refuse_missed_pins(race)
        operations, stages = problem.operations(race.best), race.stages
        proved, bound = race.is_proved, race.figures()[1]
    checker = Checker(plant, operations, settings, situation)
    if faults := checker.faults():
        raise CheckFailed(" ".join(faults[:10]))
    makespan, tardiness = measures(plant, operations, problem.clock)
    value = tardiness if problem.by_tardiness else makespan
    proved = proved or value <= bound
    report = report_on(checker, makespan)
    return Schedule(
        budget.status(proved),
        settings,
        operations,
        makespan,
        tardiness,
        value if proved else bound,
        stages,
        report,
    )


@cache
def _warm_up(method: str, on_graph: bool) -> None:
    """Compile or load the kernels that such a run needs, so that its time goes to the search."""
    routes = {"P": "ABC", "Q": "CAB", "R": "BAC"}
    rows = [
        RoutingStep(p, n, m, run_minutes=3 + n * ord(p) % 5)
        for p in routes
        for n, m in enumerate(routes[p])
    ]
    shifts = () if on_graph else (Shift("Mon", datetime.min.time(), datetime.min.time()),)
    orders = tuple(Order(part, part, 1) for part in routes)
    plant = PlantData(
        (),
        tuple(map(Part, routes)),
        tuple(map(Machine, "ABC")),
        tuple(rows),
        (),
        (),
        orders,
        shifts,
    )
    race = Race(
        Problem(plant, ScheduleSettings(start=datetime(2001, 1, 1), iterations=400), Situation()),
        Budget(3600),
        0,
    )
    race.makespan_bound = 0
    if method == "paper":
        _as_in_the_paper(race, "kangaroo")
        return
    starts.by_rules(race)
    Evolution(race).run() if on_graph else list_search.by_annealing(race)


def warm_up() -> None:
    for on_graph in (False, True):
        _warm_up("auto", on_graph)


def schedule(
    plant: PlantData,
    settings: ScheduleSettings | None = None,
    on_progress: ProgressCallback | None = None,
    situation: Situation | None = None,
) -> Schedule:
    """Raises `InputError`, with names, for orders that cannot be scheduled and pins that cannot hold."""
    settings, situation = settings or ScheduleSettings(), situation or Situation()
    if settings.method not in METHODS or settings.objective not in OBJECTIVES:
        raise InputError(f"The methods are {listed(METHODS)}; the objectives {listed(OBJECTIVES)}.")
    settings = replace(settings, start=settings.start or default_start(plant, settings.time_zone))
    warm_up() if settings.method in ("auto", "exact") else _warm_up("paper", False)
    by_size = 3600 if settings.iterations else min(20.0, max(2.0, len(plant.orders) / 10))
    return _solved(plant, settings, situation, Budget(settings.seconds or by_size, on_progress))
