import json

import plotly.graph_objects as go
import pytest
from django.core.management import CommandError

from benchmarks.generate import planted_plant
from cells.charts import matrix
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from plant.importing import create_plant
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
    address = solve(shop, "cells").result_url + "matrix/"
    after, before = (go.Figure(engineer.get(address + query).json()) for query in ("", "?before"))
    assert (len(after.layout.shapes), len(before.layout.shapes)) == (2, 0)
    assert (after.data[2].x, after.data[2].y) == (("Shaft 3",), ("Mill",))


def test_codes_stay_text_in_the_chart(solve, engineer):
    plant = create_plant("Odd", plant_of({"<b>P</b>": "<i>M"}))
    assert "<b>" not in json.dumps(
        engineer.get(solve(plant, "cells").result_url + "matrix/").json()
    )


def test_a_large_matrix_shares_columns_and_loses_no_flow(monkeypatch):
    monkeypatch.setattr(matrix, "MOST_PLACES", 1000)
    result = form_cells(planted_plant(400, 20, 4).plant, CellSettings(seconds=0.1))
    heatmaps = matrix.block_matrix(result.layout, result.elements)["data"][:2]
    assert len(heatmaps[0]["x"]) < 60
    shown = sum(flow or 0 for heatmap in heatmaps for row in heatmap["z"] for flow in row)
    assert shown == result.elements.flow.sum()
