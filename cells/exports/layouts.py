"""A layout as tables for a spreadsheet."""

from cells.exports.records import table_of_records
from cells.formation.elements import Elements
from cells.formation.relocation import Site
from cells.formation.report import ranked_exceptions
from cells.models import Layout
from cells.services.standing import Standing, against_today, sites_of
from plant.files.write import OutTable
from plant.text import tidy


def layout_tables(layout: Layout) -> list[OutTable]:
    elements = Elements.unpacked(layout.elements)
    standing, present = against_today(layout)
    sites = sites_of(layout)
    tables = [
        _measures(standing, present),
        _machines(layout),
        _parts(layout, elements),
        _exceptions(layout, elements),
        _remedies(layout),
        _bottlenecks(layout),
        _trips(layout, elements),
        _cells(standing, sites),
    ]
    if sites:
        tables.append(_machine_moves(sites))
    if layout.data.swaps:
        swaps = (swap.as_json() for swap in layout.data.swaps)
        tables.append(table_of_records("swaps", ["part", "plan", "step", "from", "to"], swaps))
    return tables


def _measures(standing: Standing, present: Standing | None) -> OutTable:
    layout = standing.layout
    rows = [("cells", layout.cell_count), *layout.measures.items()]
    rows.append(("largest_share", standing.largest_share))
    if present:
        rows.append(("today_moves", present.moves))
        rows.append(("today_largest_share", present.largest_share))
    return OutTable("measures", ["measure", "value"], rows)


def _cells(standing: Standing, sites: list[Site]) -> OutTable:
    layout = standing.layout
    place_of = {site.cell: site.place for site in sites}
    rows = [
        [
            cell.name,
            share,
            load["load"],
            len(cell.machines),
            len(cell.parts),
            place_of.get(cell.name),
        ]
        for cell, share, load in zip(
            layout.data.cells, standing.shares, layout.details["loads"], strict=True
        )
    ]
    return OutTable("cells", ["cell", "share", "load", "machines", "parts", "in_place_of"], rows)


def _machine_moves(sites: list[Site]) -> OutTable:
    rows = [
        [arrival.machine, arrival.copies, arrival.origin, site.cell, site.place]
        for site in sites
        for arrival in site.arrivals
    ]
    header = ["machine", "copies", "cell_today", "to_cell", "in_place_of"]
    return OutTable("machine-moves", header, rows)


def _machines(layout: Layout) -> OutTable:
    records = []
    for load in layout.details["loads"]:
        for machine in load["machines"]:
            records.append({"cell": load["cell"], **machine})
    return table_of_records("machines", ["machine", "cell", "copies", "load", "hours"], records)


def _parts(layout: Layout, elements: Elements) -> OutTable:
    demand = dict(zip(elements.parts, elements.demand.tolist(), strict=True))
    routes = layout.data.routes
    rows = []
    for cell in layout.data.cells:
        for part in cell.parts:
            route = routes.get(part)
            other_plan = route.plan if route else None
            other_route = " > ".join(route.machines) if route else None
            rows.append([part, cell.name, tidy(demand[part]), other_plan, other_route])
    return OutTable("parts", ["part", "cell", "demand", "other_plan", "other_route"], rows)


def _exceptions(layout: Layout, elements: Elements) -> OutTable:
    header = ["part", "cell", "machine", "machine_cell", "flow", "copy_saves"]
    return table_of_records("exceptions", header, ranked_exceptions(layout.data, elements, 0, None))


def _remedies(layout: Layout) -> OutTable:
    header = [
        "machine",
        "stands_in",
        "cell",
        "parts",
        "flow",
        "hours",
        "copy_saves",
        "moving_saves",
    ]
    return table_of_records("remedies", header, layout.details["remedies"])


def _bottlenecks(layout: Layout) -> OutTable:
    records = []
    for kinds, bottlenecks in layout.details["bottlenecks"].items():
        for bottleneck in bottlenecks:
            records.append({"kind": kinds.removesuffix("s"), **bottleneck})
    header = ["kind", "code", "type", "cell", "flow", "other_cell", "other_flow"]
    return table_of_records("bottlenecks", header, records)


def _trips(layout: Layout, elements: Elements) -> OutTable:
    names = [cell.name for cell in layout.data.cells]
    rows = (
        [origin, names[from_cell], destination, names[to_cell], tidy(pieces)]
        for (origin, from_cell, destination, to_cell), pieces in elements.trips.items()
    )
    return OutTable("from-to", ["from", "from_cell", "to", "to_cell", "pieces"], rows)
