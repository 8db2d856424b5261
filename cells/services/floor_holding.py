"""Look at held places before a run starts, while the editor still has them."""

from collections.abc import Sequence
from dataclasses import replace

from cells.floorplan.check import Checker
from cells.floorplan.site import Place
from cells.floorplan.solve import MOST_FAULTS_NAMED
from cells.models import FloorPlan
from cells.services.floor_plans import layout_of, settings_of
from plant.errors import InputError
from plant.storage.snapshots import snapshot_data


def refuse_colliding(floor_plan: FloorPlan, held: Sequence[Place]) -> None:
    settings = replace(settings_of(floor_plan), held=tuple(held))
    checker = Checker(snapshot_data(floor_plan.snapshot_id), settings, layout_of(floor_plan))
    if faults := checker.faults_of_pinned():
        lead = "The fixed machines cannot stay where they are."
        raise InputError(" ".join([lead, *faults[:MOST_FAULTS_NAMED]]))
