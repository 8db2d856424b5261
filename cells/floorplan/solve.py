"""Plan a floor, or assess one that was planned by hand."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cells.floorplan import few_moves, search
from cells.floorplan.check import Checker
from cells.floorplan.result import FewMoves, FloorResult
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import TOLERANCE, Place, Site
from cells.floorplan.survey import site_of
from cells.formation.layout import Layout
from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.solving.warm_ups import compiles
from plant.text import counted

LEAST_SECONDS = 1.0
MOST_SECONDS = 25.0
# The time grows with the pairs of machines, and is 10 s for 40 of them.
SECONDS_PER_PAIR = 10 / 40**2
# The rest goes on what a few moves would gain.
SHARE_FOR_PLACING = 0.75
MOST_FAULTS_NAMED = 8


def default_seconds(units: int) -> float:
    return min(MOST_SECONDS, max(LEAST_SECONDS, SECONDS_PER_PAIR * units**2))


def plan_floor(
    plant: PlantData,
    settings: FloorSettings | None = None,
    on_progress: ProgressCallback | None = None,
    layout: Layout | None = None,
) -> FloorResult:
    """Place the machines so that lots travel least.

    Raises `InputError` if they do not fit or fixed ones collide, and `CheckFailed` if the
    search's plan breaks a rule.
    """
    settings = settings or FloorSettings()
    site = site_of(plant, settings, layout)
    checker = Checker(plant, settings, layout)
    if faults := checker.faults_of_pinned():
        raise InputError(f"The fixed machines cannot stay where they are. {_named(faults)}")
    warm_up()
    seconds = default_seconds(len(site.units)) if settings.seconds is None else settings.seconds
    budget = Budget(seconds, on_progress)
    if settings.most_moved is not None:
        return _moving_few(site, settings, budget, checker, settings.most_moved)

    asks_few_moves = checker.today_travel() is not None
    share = SHARE_FOR_PLACING if asks_few_moves else 1.0
    places = search.place_machines(site, settings, budget.share(share))
    if faults := checker.faults(places):
        raise CheckFailed(_named(faults))
    points = few_moves.few_moves(site, settings, budget, places) if asks_few_moves else []
    _check_points(points, checker, places)
    today = [unit.today for unit in site.units if unit.today]
    # Of equals the first is taken, which moves the fewest.
    rivals = [today, *(point.places for point in points), places]
    best = min((plan for plan in rivals if not checker.faults(plan)), key=checker.travel)
    result = _result(budget.status(), site, checker, best)
    notes = result.notes + _beside_today(result, settings, checker, today)
    return replace(result, few_moves=points, notes=notes)


def assess(
    plant: PlantData,
    settings: FloorSettings,
    places: Sequence[Place],
    layout: Layout | None = None,
) -> FloorResult:
    """The result for places set by hand, in any order. `InputError` names what collides."""
    site = site_of(plant, settings, layout)
    checker = Checker(plant, settings, layout)
    if faults := checker.faults(places, by_hand=True):
        raise InputError(_named(faults))
    return _result(Status.FEASIBLE, site, checker, places)


@compiles("the floor planner", group="floor")
def warm_up() -> None:
    """Compile the kernels, so that no search spends its time on that."""
    search.warm_up()
    few_moves.warm_up()


def _moving_few(
    site: Site, settings: FloorSettings, budget: Budget, checker: Checker, most_moved: int
) -> FloorResult:
    points = few_moves.move_at_most(site, settings, budget)
    _check_points(points, checker)
    if points[-1].moved > most_moved:
        raise CheckFailed(f"{points[-1].moved} machines move, and at most {most_moved} may.")
    result = _result(budget.status(), site, checker, points[-1].places)
    if settings.keep_cells:
        result.notes.append("Cells are not kept together where only a few machines may move.")
    return replace(result, few_moves=points)


def _check_points(
    points: Sequence[FewMoves], checker: Checker, checked: Sequence[Place] = ()
) -> None:
    for point in points:
        is_checked = point.places == checked
        faults = [] if is_checked else checker.faults_of_few_moves(point.places, point.moved)
        if faults:
            raise CheckFailed(_named(faults))
        travel = checker.travel(point.places)
        if not math.isclose(point.travel, travel, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
            raise CheckFailed(f"A plan claims a travel of {point.travel}, and has {travel}.")


def _beside_today(
    result: FloorResult, settings: FloorSettings, checker: Checker, today: Sequence[Place]
) -> list[str]:
    """Why the plan is no better than today's, if it is not."""
    if result.today_travel is None:
        return []
    if checker.moved(result.places) == 0:
        return ["No plan was found with less travel than today's places have."]
    if result.travel <= result.today_travel * (1 + TOLERANCE):
        return []
    faults = checker.faults(today)
    if settings.keep_cells and not checker.faults(today, by_hand=True):
        rules = "keep the cells together"
    else:
        rules = "keep every rule, and give each copy a place of its own"
    return [f"Lots travel more than today, because today's places do not {rules}. {faults[0]}"]


def _result(status: Status, site: Site, checker: Checker, places: Sequence[Place]) -> FloorResult:
    place_of = {(place.machine, place.copy): place for place in places}
    return FloorResult(
        status=status,
        site=site,
        places=[place_of[unit.machine, unit.copy] for unit in site.units],
        travel=checker.travel(places),
        today_travel=checker.today_travel(),
        notes=list(site.notes),
    )


def _named(faults: Sequence[str]) -> str:
    named = list(faults[:MOST_FAULTS_NAMED])
    if len(faults) > len(named):
        named.append(f"And {counted(len(faults) - len(named), 'more fault')}.")
    return " ".join(named)
