"""A recommendation's other options. They live in its layout until someone keeps one."""

from django.db import transaction

from cells.formation.layout import Layout as LayoutData
from cells.formation.result import CellResult
from cells.formation.solve import assess
from cells.models import Layout
from cells.services.layouts import store_layout
from plant.errors import Conflict, InputError
from plant.models import User
from plant.storage.snapshots import snapshot_data


def option_of(layout: Layout, number: int) -> CellResult:
    """One of the options, counted from 1, measured on the plant as it was at the run."""
    count = len(layout.option_designs)
    if not 1 <= number <= count:
        raise InputError(f"There is no option {number}: this layout has {count}.")
    design = LayoutData.from_json(layout.option_designs[number - 1])
    return assess(snapshot_data(layout.snapshot_id), design)


def stored_option(layout: Layout, option: CellResult) -> Layout | None:
    """The layout that this option is already stored as, which may be `layout` itself."""
    if layout.data == option.layout:
        return layout
    alike = layout.plant.layouts.filter(
        snapshot=layout.snapshot_id, source=layout.source, cell_count=len(option.layout.cells)
    ).defer("details", "elements", "option_designs")
    return next((other for other in alike if other.data == option.layout), None)


def keep_option(layout: Layout, number: int, user: User) -> Layout:
    """Store an option as a layout of its own. Keeping it again gives the same layout."""
    option = option_of(layout, number)
    with transaction.atomic():
        layout.plant.lock()
        if not layout.plant.layouts.filter(pk=layout.pk).exists():
            raise Conflict(f"Someone has just deleted {layout}.")
        return stored_option(layout, option) or store_layout(
            layout.plant,
            layout.snapshot_id,
            option,
            origin=f"Option {number} of a recommendation",
            source=layout.source,
            settings=layout.settings,
            created_by=user,
        )
