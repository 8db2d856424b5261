"""A shop with two like lathes, and a layout that moves one part's turning to the other."""

from dataclasses import replace

from cells.formation.layout import Cell, Layout, Swap
from cells.formation.solve import assess
from cells.formation.swaps import with_swaps
from cells.services.layouts import store_layout
from plant.data import Machine, Operator, Order, Skill
from plant.models import Topic
from plant.storage.snapshots import take_snapshot
from tests.helpers import plant_of

ROUTES = {"Shaft": "Saw LatheA", "Hub": "Mill LatheA Drill", "Ring": "LatheA Mill", "Cap": "LatheB"}
LATHES = [Machine(code, machine_type="Lathe") for code in ("LatheA", "LatheB")]
SWAPS = (Swap("Hub", 20.0, "LatheA", "LatheB"), Swap("Ring", 10.0, "LatheA", "LatheB"))
CELLS = (
    Cell("Shafts", ("Saw", "LatheA"), ("Shaft",)),
    Cell("Hubs", ("Mill", "LatheB", "Drill"), ("Hub", "Ring", "Cap")),
)
LAYOUT = Layout(CELLS, swaps=SWAPS)


def lathe_shop():
    """Each step is an hour's work in the period."""
    data = plant_of(ROUTES, dict.fromkeys(ROUTES, 10.0), LATHES)
    people = ("Ann", "Bo")
    return replace(
        data,
        operators=tuple(Operator(code, employed=True, hourly_salary=20) for code in people),
        skills=tuple(Skill(code, machine.code) for code in people for machine in data.machines),
        orders=(Order("O1", "Hub", 10), Order("O2", "Ring", 10), Order("O3", "Hub", 5)),
    )


def store_swapping_layout(plant):
    snapshot, data = take_snapshot(plant, [Topic.PRODUCTION])
    result = assess(with_swaps(data, SWAPS), Layout(CELLS))
    return store_layout(plant, snapshot.pk, replace(result, layout=LAYOUT), "By hand")
