"""A stored layout as changed by hand, measured and saved."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from cells.formation.by_hand import Move, listed_partition, tidied, with_moves
from cells.formation.check import limit_faults, measure
from cells.formation.elements import Elements, elements_of, rearranged
from cells.formation.report import report_on
from cells.formation.settings import CellSettings
from cells.formation.solve import CellResult, assess
from cells.models import Layout
from cells.services.layouts import store_layout
from plant.models import User
from plant.solving.budget import Status
from plant.storage.snapshots import snapshot_data
from plant.text import amount, counted

OUTSIDE_LIMITS = "Outside the limits that it was formed with: "


def measured_draft(base: Layout, moves: Sequence[Move], partition: int | None = None) -> CellResult:
    """A stored layout after moves by hand. Its notes name the limits and rules that these break.

    Its report is left empty: on a large plant that would take most of the time of each move.
    """
    if partition:
        layout = with_moves(listed_partition(base.details["trace"], partition), moves)
        elements = elements_of(snapshot_data(base.snapshot_id), layout)
    else:
        layout = with_moves(base.data, moves)
        elements = rearranged(Elements.unpacked(base.elements), layout)
    draft = CellResult(Status.FEASIBLE, layout, elements, measure(layout, elements), report={})
    broken = _broken_limits(draft, CellSettings(**base.settings))
    return replace(draft, notes=[OUTSIDE_LIMITS + fault for fault in broken])


def draft_of(base: Layout, moves: Sequence[Move], partition: int | None = None) -> CellResult:
    """The measured draft with its report of loads, bottlenecks and remedies."""
    draft = measured_draft(base, moves, partition)
    machines = snapshot_data(base.snapshot_id, "machines")
    return replace(draft, report=report_on(machines, draft.layout, draft.elements))


def _broken_limits(draft: CellResult, settings: CellSettings) -> list[str]:
    """A cell that has been emptied is dropped on saving, so it breaks nothing."""
    cells = draft.layout.cells
    is_occupied = [bool(cell.machines or cell.parts) for cell in cells]
    layout = replace(draft.layout, cells=tuple(compress(cells, is_occupied)))
    new_position = np.cumsum(is_occupied) - 1
    elements = replace(
        draft.elements,
        part_cell=new_position[draft.elements.part_cell],
        machine_cell=new_position[draft.elements.machine_cell],
    )
    return list(limit_faults(layout, settings, elements))


def limits_in_words(base: Layout) -> list[str]:
    """The limits on number, size and share that the layout was formed with."""
    settings = CellSettings(**base.settings)
    limits = []
    if settings.cells:
        limits.append(counted(settings.cells, "cell"))
    elif settings.max_cells:
        limits.append(f"at most {counted(settings.max_cells, 'cell')}")
    if settings.min_machines:
        limits.append(f"at least {counted(settings.min_machines, 'machine')} each")
    if settings.largest_cell:
        limits.append(f"at most {counted(settings.largest_cell, 'machine')} each")
    if settings.fewest_parts:
        limits.append(f"at least {counted(settings.fewest_parts, 'part')} each")
    if settings.min_share:
        limits.append(f"at least {amount(100 * settings.min_share, 1)}% of the work each")
    if settings.max_share:
        limits.append(f"at most {amount(100 * settings.max_share, 1)}% of the work each")
    return limits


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
