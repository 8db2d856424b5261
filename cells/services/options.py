"""A recommendation's other options. They live in its layout until someone keeps one."""

from django.db import transaction

from cells.formation.elements import Elements, elements_of
from cells.formation.layout import Layout as LayoutData
from cells.formation.solve import assess
from cells.models import Layout
from cells.services.layouts import store_layout
from plant.errors import Conflict, InputError
from plant.models import User
from plant.storage.snapshots import snapshot_data


def design_of(layout: Layout, number: int) -> LayoutData:
    """One of the options, counted from 1."""
    count = len(layout.option_designs)
    if not 1 <= number <= count:
        raise InputError(f"There is no option {number}: this layout has {count}.")
    return LayoutData.from_json(layout.option_designs[number - 1])


def option_elements(layout: Layout, number: int) -> Elements:
    """Those that were stored with the layout, or else from the plant as it was at the run."""
    if stored := layout.option_elements.filter(number=number).first():
        return Elements.unpacked(stored.content)
    return elements_of(snapshot_data(layout.snapshot_id), design_of(layout, number))


def stored_option(layout: Layout, design: LayoutData) -> Layout | None:
    """The layout that this option is already stored as, which may be `layout` itself."""
    if layout.data == design:
        return layout
    alike = layout.plant.layouts.filter(
        snapshot=layout.snapshot_id, source=layout.source, cell_count=len(design.cells)
    ).defer("details", "elements", "option_designs")
    return next((other for other in alike if other.data == design), None)


def keep_option(layout: Layout, number: int, user: User) -> Layout:
    """Store an option as a layout of its own. Keeping it again gives the same layout."""
    option = assess(snapshot_data(layout.snapshot_id), design_of(layout, number))
    with transaction.atomic():
        layout.plant.lock()
        if not layout.plant.layouts.filter(pk=layout.pk).exists():
            raise Conflict(f"Someone has just deleted {layout}.")
        return stored_option(layout, option.layout) or store_layout(
            layout.plant,
            layout.snapshot_id,
            option,
            origin=f"Option {number} of a recommendation",
            source=layout.source,
            settings=layout.settings,
            created_by=user,
        )
