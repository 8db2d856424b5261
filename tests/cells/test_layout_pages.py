import io
import json
from importlib import import_module
from types import SimpleNamespace

import plotly.graph_objects as go
import pytest
from django.apps import apps
from django.core.management import CommandError
from django.db import connection
from python_calamine import CalamineWorkbook

from benchmarks.generate import planted_plant
from cells.charts import matrix
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from cells.services.layouts import current_layout
from cells.views.layouts import CHARTS
from plant.exchange.importing import create_plant
from tests.helpers import EXAMPLES, command, command_json, plant_of

pytestmark = pytest.mark.django_db


def test_page_api_and_command_agree(shop, engineer, api, work):
    engineer.post(f"/plants/{shop.pk}/cells/form/", {"seconds": 0.1})
    assert (
        "2 cells keep 92% of the flow" in engineer.get(work().get_absolute_url(), follow=True).text
    )
    started = api.post(f"/api/v1/plants/{shop.pk}/layouts/", {"seconds": 0.1})
    work()
    layout_id = api.get(started["Location"]).json()["result"]["layout"]
    by_api = api.get(f"/api/v1/plants/{shop.pk}/layouts/{layout_id}/").json()
    by_command = command_json("form_cells", "Shop", "--seconds", 0.1)
    assert (by_api["cells"], by_api["measures"]) == (by_command["cells"], by_command["measures"])


def test_bad_settings_are_refused_by_name(shop, api):
    refused = api.post(f"/api/v1/plants/{shop.pk}/layouts/", {"cells": 0, "sells": 2})
    assert set(refused.json()) == {"cells", "sells"}
    with pytest.raises(CommandError, match="--seconds"):
        command("form_cells", "Shop", "--seconds", "nan")
    with pytest.raises(CommandError, match="Stored plants: Shop"):
        command("form_cells", "Shoppe")


def test_a_folder_is_read_without_being_stored():
    assert "2 cells" in command("form_cells", EXAMPLES / "colouring-5x4", "--seconds", 0.1)


def test_a_layout_still_opens_after_the_plant_changes(shop, solve, engineer, api):
    address = solve(shop, "cells").result_url
    api.post(f"/api/v1/plants/{shop.pk}/orders/", {"code": "W", "part": "Shaft 1", "quantity": 1})
    assert "Out of date" not in engineer.get(address).text
    api.delete(f"/api/v1/plants/{shop.pk}/parts/{shop.parts.get(code='Plate 1').pk}/")
    text = engineer.get(address).text
    assert ("Out of date" in text, "Plate 1" in text) == (True, True)


def test_the_matrix_outlines_cells_and_marks_exceptions(shop, solve, engineer):
    address = solve(shop, "cells").result_url + "charts/"
    after, before = (
        go.Figure(engineer.get(address + name).json()) for name in ("matrix/", "before/")
    )
    assert (len(after.layout.shapes), len(before.layout.shapes)) == (2, 0)
    assert (after.data[2].x, after.data[2].y) == (("Shaft 3",), ("Mill",))


@pytest.mark.parametrize("name", CHARTS)
def test_every_chart_is_valid_and_keeps_codes_as_text(solve, engineer, name):
    plant = create_plant("Odd", plant_of({"<b>P</b>": "<b>M N", "Q": "N"}))
    address = solve(plant, "cells", cells=2, pin=[["N", "<b>Bay"]]).result_url
    figure = engineer.get(f"{address}charts/{name}/").json()
    assert go.Figure(figure).data
    assert "<b>" not in json.dumps(figure)


def test_a_large_matrix_shares_columns_and_loses_no_flow(monkeypatch):
    monkeypatch.setattr(matrix, "MOST_PLACES", 1000)
    result = form_cells(planted_plant(400, 20, 4).plant, CellSettings(seconds=0.1))
    heatmaps = matrix.block_matrix(result.layout, result.elements)["data"][:2]
    assert len(heatmaps[0]["x"]) < 60
    shown = sum(flow or 0 for heatmap in heatmaps for row in heatmap["z"] for flow in row)
    assert shown == result.elements.flow.sum()


def test_rules_reach_the_solver_from_page_and_command(shop, engineer, work):
    address = f"/plants/{shop.pk}/cells/form/"
    engineer.post(address, {"seconds": 0.1, "pin_0": ["Saw", ""], "pin_1": ["Bay", ""]})
    assert "Bay" in engineer.get(work().result_url).text
    assert 'value="Bay"' in engineer.get(address).text
    cells = command_json(
        "form_cells", "Shop", "--seconds", 0.1, "--together", "Saw", "Laser", "Mill"
    )["cells"]
    assert any({"Saw", "Laser", "Mill"} <= set(cell["machines"]) for cell in cells)


def test_trying_every_method_fills_the_table_beside_todays_layout(shop, solve, engineer):
    shop.machines.filter(code__in=["Saw", "Laser"]).update(cell="Cutting")
    run = solve(shop, "every-method", seconds=0.2)
    assert len({layout.origin for layout in shop.layouts.all()}) == 9
    assert [cell.name for cell in shop.layouts.get(origin="Today").data.cells] == [
        "No cell",
        "Cutting",
    ]
    assert "today's layout keeps" in engineer.get(shop.layouts.first().get_absolute_url()).text
    for layout in shop.layouts.exclude(origin="Today"):
        assert layout.origin in engineer.get(layout.get_absolute_url() + "method/").text
    ids = "&".join(f"id={pk}" for pk in run.result["layouts"][:2])
    assert "Layout 1 and Layout 2" in engineer.get(f"/plants/{shop.pk}/cells/compare/?{ids}").text


def test_a_move_by_hand_is_measured_and_saved_as_a_new_layout(shop, solve, engineer):
    address = solve(shop, "cells").result_url + "draft/"
    original = shop.layouts.get()
    plates = next(n for n, cell in enumerate(original.data.cells) if "Mill" in cell.machines)
    page = engineer.post(address, {"machine": f"{plates}:Mill", "to": 1 - plates})
    assert page.context["draft"].measures.exceptional_elements == 2
    assert "'Nope'" in str(engineer.post(address, {"part": "Nope", "to": 0}).context["refusal"])
    engineer.post(
        address, {"move": page.context["moves"], "cell_name": ["X", "Y"], "name": "Mine", "save": 1}
    )
    saved = shop.layouts.get(name="Mine")
    assert (saved.measures["exceptional_elements"], saved.data.cells[1].name) == (2, "Y")
    assert shop.layouts.get(pk=original.pk).design == original.design


def test_the_api_drafts_and_adopts(shop, solve, api):
    first = solve(shop, "cells").result["layout"]
    base = f"/api/v1/plants/{shop.pk}/layouts/"
    moves = {"moves": [{"kind": "part", "code": "Shaft 1", "to": 2}]}
    assert len(api.post(f"{base}{first}/draft/", moves).json()["cells"]) == 3
    assert (
        "no machine" in api.post(f"{base}{first}/draft/", moves | {"save_as": "X"}).json()["detail"]
    )
    second = api.post(f"{base}{first}/draft/", {"save_as": "Copy"}).json()["id"]
    for layout in (second, first):
        api.post(f"{base}{layout}/adopt/")
    assert current_layout(shop).pk == first == shop.layouts.get(adopted=True).pk


def test_the_partitions_of_least_diameter_can_be_stepped_through(solve, engineer):
    plant = create_plant("Ring", plant_of({"P": "A B", "Q": "B C", "R": "C D", "S": "D A"}))
    address = solve(plant, "cells", method="colouring", cells=2, seconds=5).result_url + "draft/"
    drafts = [engineer.get(f"{address}?partition={number}").context["draft"] for number in (1, 2)]
    families = {frozenset(cell.parts) for draft in drafts for cell in draft.layout.cells}
    assert families == set(map(frozenset, ["PQ", "RS", "QR", "SP"]))
    assert engineer.get(f"{address}?partition=3").status_code == 404


def test_the_export_has_the_cells_and_keeps_a_formula_as_text(solve, engineer):
    plant = create_plant("Odd", plant_of({"=1+1": "Saw"}))
    content = engineer.get(solve(plant, "cells").result_url + "export.xlsx").getvalue()
    parts = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("parts").to_python()
    )
    assert parts[1][:2] == ["=1+1", "Cell 1"]


def test_layouts_are_found_whatever_their_labels_say(shop, solve, engineer):
    shop.machines.filter(code__in=["Saw", "Laser"]).update(cell="Cutting")
    searched = solve(shop, "cells").result["layout"]
    shop.layouts.update(origin="Reworded")
    address = solve(shop, "cells", method="k-means").result_url
    assert shop.layouts.count() == 3
    assert engineer.get(address).context["today"].name == "Today's layout"
    assert current_layout(shop).pk == searched


def test_layouts_from_before_sources_were_stored_get_theirs(shop, solve):
    shop.machines.filter(code__in=["Saw", "Laser"]).update(cell="Cutting")
    solve(shop, "cells")
    solve(shop, "cells", method="k-means")
    shop.layouts.update(source="")
    migration = import_module("cells.migrations.0003_layout_source")
    migration.fill_sources(apps, SimpleNamespace(connection=connection))
    sources = shop.layouts.order_by("pk").values_list("source", flat=True)
    assert list(sources) == ["today", "search", "k-means"]


def test_the_method_tab_gives_settings_as_the_form_does(shop, solve, engineer):
    address = solve(shop, "cells", max_share=0.9, method="search").result_url
    shown = dict(engineer.get(f"{address}method/").context["settings_shown"])
    assert (shown["Most work in one cell, in %"], shown["Method"]) == ("90", "Search")


def test_bottlenecks_are_shown_only_if_there_are_any(solve, engineer):
    routes = {"A": "Saw Lathe", "B": "Saw Lathe", "C": "Mill Drill", "D": "Mill Drill Lathe"}
    plant = create_plant("Two", plant_of(routes))
    address = f"{solve(plant, 'cells', cells=2).result_url}exceptions/"
    assert "in another cell" not in engineer.get(address).text

    plant = create_plant("Torn", plant_of(routes | {"D": "Mill Lathe"}))
    address = f"{solve(plant, 'cells', cells=2).result_url}exceptions/"
    assert "As much at home in another cell" in engineer.get(address).text
