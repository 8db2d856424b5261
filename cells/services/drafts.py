"""A stored layout as changed by hand, measured and saved."""

from collections.abc import Sequence
from dataclasses import replace

from cells.formation.by_hand import Move, listed_partition, tidied, with_moves
from cells.formation.check import limit_faults
from cells.formation.elements import Elements
from cells.formation.settings import CellSettings
from cells.formation.solve import CellResult, assess
from cells.models import Layout
from cells.services.layouts import store_layout
from plant.models import User
from plant.storage.snapshots import snapshot_data


def draft_of(base: Layout, moves: Sequence[Move], partition: int | None = None) -> CellResult:
    """A stored layout after moves by hand. Its notes name the limits and rules that these break."""
    if partition:
        start = listed_partition(base.details["trace"], partition)
        result = assess(snapshot_data(base.snapshot_id), with_moves(start, moves))
    else:
        machines = snapshot_data(base.snapshot_id, "machines")
        result = assess(machines, with_moves(base.data, moves), Elements.unpacked(base.elements))
    occupied = tuple(cell for cell in result.layout.cells if cell.machines or cell.parts)
    broken = limit_faults(replace(result.layout, cells=occupied), CellSettings(**base.settings))
    return replace(
        result, notes=[f"Outside the limits that it was formed with: {fault}" for fault in broken]
    )


def save_draft(
    base: Layout, draft: CellResult, name: str, cell_names: list[str], user: User
) -> Layout:
    result = assess(snapshot_data(base.snapshot_id), tidied(draft.layout, cell_names))
    return store_layout(
        base.plant,
        base.snapshot_id,
        result,
        origin="By hand",
        source=Layout.BY_HAND,
        name=name,
        created_by=user,
    )
