import json
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import plotly.graph_objects as go
import pytest
from django.core.management import CommandError

from benchmarks.generate import planted_plant
from cells.formation.problem import Problem
from cells.formation.settings import CellSettings
from cells.formation.solve import form_cells
from cells.forms.layouts import CellsPageForm
from plant.errors import InputError
from plant.exchange.importing import create_plant
from plant.models import Role
from tests.helpers import TWO_LINES, command, command_json, plant_of

pytestmark = pytest.mark.usefixtures("counted_time")


def recommended(plant, seconds=0.4, **settings):
    return form_cells(plant, CellSettings(recommend=True, seconds=seconds, **settings))


def machine_sets(result):
    return {frozenset(cell.machines) for cell in result.layout.cells}


@pytest.fixture(scope="module")
def tangled():
    """A plant with no clean cells, so that moves and balance pull apart, and its recommendation."""
    plant = planted_plant(40, 9, 3, stray_share=0.4, seed=2).plant
    return plant, recommended(plant, seconds=1)


@pytest.mark.parametrize("groups", [2, 3, 5])
def test_planted_cells_are_recommended(groups):
    planted = planted_plant(40 * groups, 6 * groups, groups, seed=groups)
    assert machine_sets(recommended(planted.plant)) == set(map(frozenset, planted.pools))


def test_no_option_is_beaten_on_both_counts_by_one_with_as_many_cells(tangled):
    _, result = tangled
    options = result.as_json()["options"]
    alike = [(a, b) for a, b in permutations(options, 2) if a["cells"] == b["cells"]]
    assert alike
    for one, other in alike:
        assert one["moves"] < other["moves"] or one["largest_share"] < other["largest_share"]
    assert [o["moves"] for o in options if o["recommended"]] == [result.measures.moves]


def test_the_recommendation_has_the_fewest_moves_at_its_count_and_shares(tangled):
    plant, result = tangled
    problem = Problem(plant, CellSettings())
    count = len(result.layout.cells)
    fewest = np.inf
    for others in product(range(count), repeat=len(problem.machines) - 1):
        cell = np.array([0, *others])
        shares = np.bincount(cell, problem.work, count) / problem.work.sum()
        if shares.min() >= 0.05 and shares.max() <= max(result.shares) + 1e-9:
            fewest = min(fewest, problem.trips[cell[:, None] != cell].sum() / 2)
    assert result.measures.moves == fewest


def test_every_option_keeps_the_users_limits_and_rules(tangled):
    plant, _ = tangled
    result = recommended(plant, max_share=0.45, max_machines=4, together=[["M1", "M2"]])
    assert len(result.options) > 1
    for option in result.options:
        assert max(option.shares) <= 0.45
        assert max(map(len, machine_sets(option))) <= 4
        assert any({"M1", "M2"} <= machines for machines in machine_sets(option))


@pytest.mark.parametrize(
    ("routes", "cells"),
    [
        ({"P": "A"}, ["A"]),
        ({"P": "A B"}, ["A B"]),
        ({"P": "A", "Q": "B"}, ["A", "B"]),
        # One line has nearly all the work, and a seldom used machine must not become a cell.
        ({**dict.fromkeys("PQRSTU", "A B"), "V": "A B X", "W": "C D"}, ["A B X", "C D"]),
    ],
)
def test_a_tiny_or_lopsided_plant_still_gets_its_cells(routes, cells):
    result = recommended(plant_of(routes), seconds=0.2)
    assert machine_sets(result) == {frozenset(cell.split()) for cell in cells}
    assert "recommends" in result.recommendation


def test_with_no_demand_the_best_fit_is_recommended():
    plant = plant_of(TWO_LINES)
    idle = replace(plant, parts=tuple(replace(part, demand=0) for part in plant.parts))
    result = recommended(idle)
    assert frozenset({"Saw", "Lathe", "Grinder"}) in machine_sets(result)
    assert "No pieces move" in result.recommendation


def test_stop_keeps_the_best_so_far(tangled):
    plant, _ = tangled
    messages = set()

    def stop_at_three_cells(progress):
        messages.add(progress.message)
        return "3 cells" in progress.message

    result = form_cells(plant, CellSettings(recommend=True, seconds=2), stop_at_three_cells)
    assert (result.status, len(messages)) == ("stopped", 3)
    assert result.layout in [option.layout for option in result.options]


def test_limits_that_cannot_hold_and_other_methods_are_refused(tangled):
    plant, _ = tangled
    with pytest.raises(InputError, match="cannot"):
        recommended(plant, cells=2, max_share=0.3)
    with pytest.raises(InputError, match="one or the other"):
        recommended(plant, method="k-means")


@pytest.mark.parametrize(
    ("posted", "chosen"),
    [
        ({}, {"recommend": True, "max_load": 0.85}),
        ({"max_load_percent": 100}, {"recommend": True, "max_load": 1}),
        (
            {"objective": "recommend", "max_share_percent": 45},
            {"max_share": 0.45, "recommend": True, "max_load": 0.85},
        ),
        ({"objective": "flow"}, {"objective": "flow", "practical": True}),
        ({"method": "k-means"}, {"method": "k-means", "practical": True}),
        ({"objective": "recommend", "every": ""}, {"practical": True}),
    ],
)
def test_the_page_recommends_unless_asked_something_else(posted, chosen):
    form = CellsPageForm(posted)
    assert form.is_valid()
    assert form.chosen() == chosen


@pytest.mark.django_db
def test_the_form_shows_percentages_again_and_offers_swaps_only_with_types(shop, engineer, work):
    address = f"/plants/{shop.pk}/cells/form/"
    engineer.post(address, {"max_share_percent": 7})
    page = engineer.get(f"{address}?again={work().pk}").text
    assert ('value="7"' in page, "swap_within_type" in page) == (True, False)
    shop.machines.filter(code="Mill").update(machine_type="Milling")
    assert "swap_within_type" in engineer.get(address).text


@pytest.mark.django_db
def test_the_command_recommends_only_when_asked(shop):
    plain = command_json("form_cells", "Shop", "--seconds", 0.05)
    assert (plain["options"], plain["swaps"]) == ([], [])
    assert sum(cell["share"] for cell in plain["cells"]) == pytest.approx(1)
    assert "recommended" in command("form_cells", "Shop", "--recommend", "--seconds", 0.1)
    with pytest.raises(CommandError, match="--max-share"):
        command("form_cells", "Shop", "--max-share", 45)


@pytest.fixture
def stored(db, tangled, monkeypatch, solve):
    """The recommendation as a stored layout beside today's, and the number of another option."""
    data, result = tangled
    monkeypatch.setattr("cells.services.layouts.form_cells", lambda *_: result)
    plant = create_plant("Tangled", data)
    plant.machines.filter(code__in=["M1", "M2"]).update(cell="Bay")
    layout = plant.layouts.get(pk=solve(plant, "cells", recommend=True).result["layout"])
    options = enumerate(layout.details["options"], start=1)
    return layout, next(number for number, option in options if not option["recommended"])


def test_a_viewer_opens_every_point_of_the_chart_and_stores_nothing(stored, log_in):
    layout, other = stored
    viewer = log_in(Role.VIEWER)
    address = f"{layout.get_absolute_url()}options/"
    chart = go.Figure(viewer.get(f"{address}chart/").json())
    assert [trace.name for trace in chart.data[-2:]] == ["Recommended", "Today"]
    for trace in chart.data:
        for link, moves in zip(trace.customdata, trace.y, strict=True):
            assert f"{moves:,.0f}" in viewer.get(link, follow=True).text
    assert "Adopt" not in viewer.get(f"{address}?option={other}").text
    assert go.Figure(viewer.get(f"{address}matrix/?option={other}").json()).data
    assert viewer.get(f"{address}?option=99").status_code == 404
    assert layout.plant.layouts.count() == 2


def test_an_option_is_stored_once_however_often_it_is_kept(stored, engineer, api):
    layout, other = stored
    engineer.post(f"{layout.get_absolute_url()}options/keep/?option={other}", {"adopt": ""})
    adopted = layout.plant.layouts.get(adopted=True)
    assert adopted.design == layout.option_designs[other - 1]
    address = f"/api/v1/plants/{layout.plant_id}/layouts/{layout.pk}/keep-option/"
    again = api.post(address, {"option": other}).json()
    assert (again["id"], layout.plant.layouts.count()) == (adopted.pk, 3)
    largest = layout.details["options"][other - 1]["largest_share"]
    assert max(cell["share"] for cell in again["cells"]) == pytest.approx(largest)
    assert "no option 99" in json.dumps(api.post(address, {"option": 99}).json())


def test_an_option_is_shown_without_thawing_the_plant_and_as_if_it_had_been(stored, engineer):
    layout, other = stored
    address = f"{layout.get_absolute_url()}options/"

    def shown():
        cells = engineer.get(f"{address}?option={other}").context["cells"]
        return cells, engineer.get(f"{address}matrix/?option={other}").json()

    content = layout.snapshot.content
    layout.plant.snapshots.update(content=b"")
    from_stored = shown()
    layout.plant.snapshots.update(content=content)
    layout.option_elements.all().delete()
    assert shown() == from_stored
