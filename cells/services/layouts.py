"""Form, store and find a plant's layouts."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet

from cells.formation.settings import CellSettings
from cells.formation.solve import CellResult, form_cells, warm_up
from cells.models import Layout
from plant.models import Plant, Run, Topic, User
from plant.runs.kinds import Outcome, RunKind
from plant.snapshots import take_snapshot
from plant.solving import ProgressCallback


def layouts_of(plant: Plant) -> QuerySet[Layout]:
    return plant.layouts.defer("design", "details", "elements")


def current_layout(plant: Plant) -> Layout | None:
    """The adopted layout or, until there is one, the latest."""
    return layouts_of(plant).order_by("-adopted", "-pk").first()


def store_layout(
    plant: Plant, snapshot_id: int, result: CellResult, settings: dict[str, Any], user: User | None
) -> Layout:
    return plant.layouts.create(
        snapshot_id=snapshot_id,
        name=plant.unused_name("layouts", "Layout"),
        settings=settings,
        status=result.status,
        design=result.layout.as_json(),
        cell_count=len(result.layout.cells),
        measures=asdict(result.measures),
        details={"notes": result.notes},
        elements=result.elements.packed(),
        created_by=user,
    )


def _form_cells(run: Run, on_progress: ProgressCallback) -> Outcome:
    snapshot, data = take_snapshot(run.plant, [Topic.PRODUCTION])
    result = form_cells(data, CellSettings(**run.settings), on_progress)
    layout = store_layout(run.plant, snapshot.pk, result, run.settings, run.created_by)
    return Outcome({"layout": layout.pk}, layout.get_absolute_url())


FORM_CELLS = RunKind("Forming cells", _form_cells, "form-cells", warm_up)
