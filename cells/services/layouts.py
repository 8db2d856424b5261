"""Form, change, store and find a plant's layouts."""

from dataclasses import asdict, replace
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from cells.formation.by_hand import todays_layout
from cells.formation.layout import Layout as LayoutData
from cells.formation.settings import METHOD_NAMES, METHODS, OBJECTIVES, CellSettings
from cells.formation.solve import CellResult, assess, form_cells, warm_up
from cells.formation.warming import EVERY_STAGE
from cells.models import Layout
from plant.data import PlantData
from plant.errors import InputError
from plant.models import Plant, Run, Snapshot, Topic
from plant.runs.kinds import Outcome, RunKind
from plant.solving.budget import Progress, ProgressCallback
from plant.storage.snapshots import take_snapshot

SECONDS_FOR_EACH_METHOD = 5
TODAYS_NAME = "Today's layout"
AIMS = {
    "efficacy": "best fit",
    "flow": "most flow",
    "exceptions": "fewest exceptions",
    "moves": "fewest moves",
}


def layouts_of(plant: Plant) -> QuerySet[Layout]:
    return plant.layouts.defer("design", "details", "elements", "option_designs")


def current_layout(plant: Plant) -> Layout | None:
    """The adopted layout or, until there is one, the latest, preferring one from the search."""
    layouts = layouts_of(plant)
    searched = layouts.filter(source="search")
    return layouts.filter(adopted=True).first() or searched.first() or layouts.first()


def working_layout(plant: Plant | None, data: PlantData) -> tuple[str, LayoutData] | None:
    """The cells that staffing and schedules go by, and their name: the current layout, or today's."""
    stored = current_layout(plant) if plant else None
    if stored:
        return stored.name, stored.data
    has_cells = any(machine.cell and not machine.in_no_cell for machine in data.machines)
    today = todays_layout(data) if has_cells else None
    return (TODAYS_NAME, today) if today else None


def today_beside(layout: Layout) -> Layout | None:
    """Today's layout, measured on the same plant data."""
    same = layouts_of(layout.plant).filter(snapshot=layout.snapshot_id, source=Layout.TODAY)
    return same.exclude(pk=layout.pk).first()


def store_layout(
    plant: Plant, snapshot_id: int, result: CellResult, origin: str, **fields: Any
) -> Layout:
    """`fields` are further fields of the model. With no `name` among them, the layout is numbered."""
    if not fields.get("name"):
        fields["name"] = plant.unused_name("layouts", "Layout")
    layout = plant.layouts.create(
        **fields,
        snapshot_id=snapshot_id,
        origin=origin,
        status=result.status,
        design=result.layout.as_json(),
        cell_count=len(result.layout.cells),
        measures=asdict(result.measures),
        details=result.details(),
        elements=result.elements.packed(),
        option_designs=[option.layout.as_json() for option in result.options],
    )
    for number, option in enumerate(result.options, start=1):
        layout.option_elements.create(number=number, content=option.elements.packed())
    return layout


def _origin(settings: CellSettings) -> str:
    if settings.recommend:
        return "Recommended"
    method = METHOD_NAMES[settings.method]
    return f"{method} for {AIMS[settings.objective]}" if settings.optimises else method


def _has_today(plant: Plant, snapshot: Snapshot) -> bool:
    return plant.layouts.filter(snapshot=snapshot, source=Layout.TODAY).exists()


def _today_to_store(plant: Plant, snapshot: Snapshot, data: PlantData) -> CellResult | None:
    """Measuring a large plant takes a while, and others cannot write while a run stores."""
    today = None if _has_today(plant, snapshot) else todays_layout(data)
    return assess(data, today) if today else None


def _store_today(plant: Plant, snapshot: Snapshot, today: CellResult | None) -> None:
    if today and not _has_today(plant, snapshot):
        store_layout(
            plant, snapshot.pk, today, origin="Today", source=Layout.TODAY, name=TODAYS_NAME
        )


def _store_found(
    run: Run, snapshot: Snapshot, chosen: dict[str, Any], result: CellResult
) -> Layout:
    settings = CellSettings(**chosen)
    if settings.recommend:
        # It follows no objective, and a change by hand must not be held to one's cap on sizes.
        chosen = {name: value for name, value in chosen.items() if name != "objective"}
    return store_layout(
        run.plant,
        snapshot.pk,
        result,
        origin=_origin(settings),
        source=settings.method,
        settings=chosen,
        created_by=run.created_by,
    )


def _form_cells(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, [Topic.PRODUCTION])
    result = form_cells(data, CellSettings(**run.settings), on_progress)
    today = _today_to_store(run.plant, snapshot, data)
    with run.storing():
        _store_today(run.plant, snapshot, today)
        layout = _store_found(run, snapshot, run.settings, result)
        return Outcome({"layout": layout.pk}, layout.get_absolute_url()).kept_with(run)


def _as_one_of_many(
    on_progress: ProgressCallback, title: str, seconds_before: float, seconds_in_all: float
) -> ProgressCallback:
    """Shows one method's progress as a part of the whole run's."""

    def report(progress: Progress) -> bool | None:
        overall = replace(
            progress,
            message=f"{title}. {progress.message}",
            elapsed=seconds_before + progress.elapsed,
            seconds=seconds_in_all,
        )
        return on_progress(overall)

    return report


def _try_every_method(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, [Topic.PRODUCTION])
    # Before the first report of progress, which would end a compiler that is already at work on it.
    warm_up(flexible=False)
    each = run.settings.get("seconds", SECONDS_FOR_EACH_METHOD)
    trials = [{"method": "search", "objective": objective} for objective in OBJECTIVES]
    trials += [{"method": method} for method in METHODS if method != "search"]
    found: list[tuple[dict[str, Any], CellResult]] = []
    refusals = {}
    for done, trial in enumerate(trials):
        chosen = {**run.settings, **trial, "seconds": each}
        chosen.pop("recommend", None)
        origin = _origin(CellSettings(**chosen))
        report = _as_one_of_many(on_progress, origin, done * each, len(trials) * each)
        stop_asked = report(Progress("Starting", 0, each))
        if stop_asked and found:
            break
        try:
            found.append((chosen, form_cells(data, CellSettings(**chosen), report)))
        except InputError as refusal:
            refusals[origin] = str(refusal)
    if not found:
        raise InputError(next(iter(refusals.values())))
    today = _today_to_store(run.plant, snapshot, data)
    address = reverse("layouts", args=[run.plant_id]) + f"?run={run.pk}"
    with run.storing():
        _store_today(run.plant, snapshot, today)
        layouts = [_store_found(run, snapshot, chosen, result).pk for chosen, result in found]
        return Outcome({"layouts": layouts, "refusals": refusals}, address).kept_with(run)


FORM_CELLS = RunKind("Forming cells", _form_cells, "form-cells", solvers=EVERY_STAGE)
TRY_EVERY_METHOD = RunKind(
    "Trying every method", _try_every_method, "form-cells", solvers=EVERY_STAGE
)
