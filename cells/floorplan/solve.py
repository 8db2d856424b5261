"""Plan a floor, or assess one that was planned by hand."""

from collections.abc import Sequence

from cells.floorplan.check import Checker
from cells.floorplan.result import FloorResult
from cells.floorplan.settings import FloorSettings
from cells.floorplan.site import Place, Site
from cells.floorplan.survey import site_of
from cells.formation.layout import Layout
from plant.data import PlantData
from plant.errors import CheckFailed, InputError
from plant.solving.budget import Budget, ProgressCallback, Status
from plant.text import counted

LEAST_SECONDS = 1.0
MOST_SECONDS = 25.0
# The time grows with the pairs of machines, and is 10 s for 30 of them.
SECONDS_PER_PAIR = 10 / 30**2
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
    from cells.floorplan.search import place_machines

    settings = settings or FloorSettings()
    site = site_of(plant, settings, layout)
    checker = Checker(plant, settings, layout)
    if faults := checker.faults_of_pinned():
        raise InputError(f"The fixed machines cannot stay where they are. {_named(faults)}")
    budget = Budget(settings.seconds or default_seconds(len(site.units)), on_progress)
    places = place_machines(site, settings, budget)
    if faults := checker.faults(places):
        raise CheckFailed(_named(faults))
    return _result(budget.status(), site, checker, places)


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


def warm_up() -> None:
    """Compile the kernels, so that no search spends its time on that."""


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
