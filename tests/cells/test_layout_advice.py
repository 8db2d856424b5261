"""What a layout's pages say of moves, balance and what to do, and changes by hand to it."""

import io
from dataclasses import replace

import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags
from python_calamine import CalamineWorkbook

from cells.formation.by_hand import todays_layout
from cells.formation.layout import Cell, Layout, Swap
from cells.formation.solve import assess
from cells.services.layouts import store_layout
from cells.services.standing import standing_of
from plant.data import Machine, Part, PlantData, RoutingStep
from plant.exchange.importing import create_plant
from plant.models import Topic
from plant.storage.packing import pack, unpack
from plant.storage.snapshots import take_snapshot

pytestmark = pytest.mark.django_db

TODAY = {"Saw": "West", "Lathe": "West", "Lathe 2": "West", "Mill": "West", "Drill": "East"}
PROPOSED = Layout(
    (Cell("Round", ("Saw", "Lathe"), ("Shaft",)), Cell("Flat", ("Mill", "Drill"), ("Plate",)))
)


def stored(layout=PROPOSED, today=TODAY, timed=True, **settings):
    """10 shafts take 3 hours on the saw and lathe, and 30 plates 1 hour on the mill and drill."""
    steps = [("Shaft", 10, "Saw", 6), ("Shaft", 20, "Lathe", 12)]
    steps += [("Plate", 10, "Mill", 1), ("Plate", 20, "Drill", 1)]
    data = PlantData(
        parts=(Part("Shaft", demand=10), Part("Plate", demand=30)),
        machines=tuple(Machine(code, cell=today.get(code, "")) for code in TODAY),
        routings=tuple(
            RoutingStep(part, step, machine, run_minutes=minutes if timed else None)
            for part, step, machine, minutes in steps
        ),
    )
    plant = create_plant("Works", data)
    snapshot, data = take_snapshot(plant, [Topic.PRODUCTION])
    if today:
        measured = assess(data, todays_layout(data))
        store_layout(plant, snapshot.pk, measured, "Today", source="today", name="Today")
    return store_layout(plant, snapshot.pk, assess(data, layout), "Search", settings=settings)


def words(response):
    return " ".join(strip_tags(response.text).split())


def sheets(client, layout):
    content = client.get(layout.get_absolute_url() + "export.xlsx").getvalue()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names}


def test_the_page_sets_moves_and_balance_beside_today_and_says_what_moves(engineer):
    layout = stored()
    headline = (
        "2 cells, with 0 moves between them and 75% of the work in the busiest. "
        "Today: 30 moves and 88%, in 2 cells."
    )
    page = words(engineer.get(layout.get_absolute_url()))
    assert page.index(headline) < page.index("Move 1 of the 4 machines") < page.index("efficacy")
    assert "Flat Today's East Mill from West" in page
    assert "Flat 25.0% of the work" in page
    assert "a better balance" not in page
    assert headline in words(engineer.get(layout.plant.get_absolute_url()))
    exported = sheets(engineer, layout)
    assert [row[:2] for row in exported["cells"][1:]] == [["Round", 0.75], ["Flat", 0.25]]
    assert exported["machine-moves"][1:] == [["Mill", 1, "West", "Flat", "East"]]
    assert "swaps" not in exported


def test_a_layout_that_today_beats_on_both_counts_says_so(engineer):
    cells = (Cell("A", ("Saw", "Lathe", "Drill"), ("Shaft",)), Cell("B", ("Mill",), ("Plate",)))
    today = {"Saw": "West", "Lathe": "West", "Mill": "East", "Drill": "East"}
    page = words(engineer.get(stored(Layout(cells), today).get_absolute_url()))
    assert "Today's layout has fewer moves and a better balance" in page


def test_with_no_cells_today_nothing_is_compared(engineer):
    page = words(engineer.get(stored(today={}).get_absolute_url()))
    assert "Stand these machines together. Round Saw Lathe Flat Mill Drill" in page
    assert "fill in today's cell for the machines" in page
    assert "Today" not in page


def test_a_layout_of_the_first_release_without_times_has_shares():
    layout = stored(timed=False)
    arrays = unpack(layout.elements)
    del arrays["steps"]
    layout.elements = pack(**arrays)
    layout.save()
    assert standing_of(layout).shares == [0.25, 0.75]


def test_the_list_reads_all_its_shares_at_once(engineer):
    layout = stored(timed=False)

    def queries():
        cache.clear()
        with CaptureQueriesContext(connection) as made:
            page = engineer.get(f"/plants/{layout.plant_id}/cells/")
        assert "Search 2 0 75.0%" in words(page)
        return len(made)

    queries()
    with_two = queries()
    for _ in range(3):
        layout.pk = None
        layout.save()
    assert queries() == with_two


def test_swaps_are_shown_exported_and_kept_by_a_change_by_hand(engineer):
    cells = (replace(PROPOSED.cells[0], machines=("Saw", "Lathe", "Lathe 2")), PROPOSED.cells[1])
    layout = stored(Layout(cells, swaps=(Swap("Shaft", 20, "Lathe", "Lathe 2"),)))
    address = layout.get_absolute_url()
    page = engineer.get(address)
    assert "Change 1 step in the routings of 1 part" in words(page)
    assert ("Routing changes", address + "swaps/") in page.context["tabs"]
    assert sheets(engineer, layout)["swaps"][1] == ["Shaft", "", 20, "Lathe", "Lathe 2"]
    engineer.post(address + "draft/", {"move": "machine:0:1:Lathe 2", "name": "Mine", "save": 1})
    saved = layout.plant.layouts.get(name="Mine")
    assert (saved.data.swaps, saved.measures["moves"]) == (layout.data.swaps, 10)


def test_a_broken_share_is_named_but_not_that_of_an_emptied_cell(engineer):
    address = stored(min_share=0.2, max_share=0.8).get_absolute_url() + "draft/"
    page = words(engineer.post(address, {"dropped": "machine:1:0:Mill"}))
    assert "Round has 87.5% of the work. Flat has 12.5% of the work." in page
    assert "at most 80% of the work each" in page
    renewed = ["machine:0:2:Saw", "machine:0:2:Lathe", "parts:0:2:"]
    assert engineer.post(address, {"move": renewed}).context["draft"].notes == []


def test_a_search_moves_nothing_and_what_it_found_moves_together(engineer):
    address = stored().get_absolute_url() + "draft/"
    page = engineer.post(address, {"search": "PLA", "searching": 1, "part": "Shaft", "to": 1})
    assert [entry["cell"].parts for entry in page.context["cells"]] == [[], ["Plate"]]
    assert page.context["moves"] == []
    page = engineer.post(address, {"move": "part::1:shaft", "dropped": "parts:1:0:PLA"})
    assert [cell.parts for cell in page.context["draft"].layout.cells] == [("Plate",), ("Shaft",)]


@pytest.mark.parametrize("dropped", ["parts::0:", "parts:9:0:", "machine:0:9:Saw", "nonsense"])
def test_a_bad_drop_is_refused_and_the_earlier_moves_stay(engineer, dropped):
    address = stored().get_absolute_url() + "draft/"
    page = engineer.post(address, {"move": "machine:1:0:Mill", "dropped": dropped})
    assert page.context["refusal"]
    assert page.context["moves"] == ["machine:1:0:Mill"]
