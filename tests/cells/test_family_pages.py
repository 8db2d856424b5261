import numpy as np
import plotly.graph_objects as go
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from cells.charts.families import overview
from cells.models import Grouping
from cells.services.groupings import adopted_grouping
from plant.exchange.importing import create_plant
from tests.cells.test_new_part import families, typed
from tests.helpers import EXAMPLES, TWO_LINES, command_json, example, reading, routings_csv

pytestmark = pytest.mark.django_db
NEW_PARTS = EXAMPLES / "fuzzy-6-parts-new.csv"


@pytest.fixture
def six(solve):
    plant = create_plant("Six", example("fuzzy-6-parts"))
    solve(plant, "families", families=3, threshold=0.6)
    return plant


def test_the_papers_insertions_by_command():
    options = "--families", 3, "--threshold", 0.6, "--insert", NEW_PARTS
    answer = command_json("group_parts", EXAMPLES / "fuzzy-6-parts", *options)
    parts = {family["name"]: family["parts"] for family in answer["families"]}
    assert [parts.get(row["family"]) for row in answer["inserted"]] == [["X4", "X6"], None]
    assert answer["inserted"][0]["similarity"] == pytest.approx(10 / 11, abs=0.01)


def test_the_papers_program_files(tmp_path):
    values = [value for part in example("fuzzy-6-parts").parts for value in part.features.values()]
    source, new = tmp_path / "fuzzy_in.dat", tmp_path / "fuzzy_i2.dat"
    source.write_text("\r\n".join(map(str, [6, 13, 0.8, 0, *[0] * 6, *values])))
    new.write_text("\n".join("1110011100000"))
    command_json("group_parts", source, "--insert", new)
    assert (tmp_path / "fuzzy_ou.dat").read_text().split() == list(
        "3" + "101000" + "010010" + "000101"
    )
    assert (tmp_path / "fuzzy_o2.dat").read_text().split() == list("0010")
    new.write_text("1\n7\n")
    with pytest.raises(CommandError, match="Line 2: '7' is not from 0 to 1"):
        command_json("group_parts", source, "--insert", new)


def test_a_file_is_classified_with_a_preview(six, engineer):
    upload = {"files": SimpleUploadedFile("new.csv", NEW_PARTS.read_bytes())}
    address = engineer.post(f"/plants/{six.pk}/families/classify/", upload).url
    shown = [
        (row["family"], row["new_family"]) for row in engineer.get(address).context["verdicts"]
    ]
    assert (shown, six.parts.count()) == ([("Family 3", None), (None, "Family 4")], 6)
    assert "the-engineer" in engineer.post(address, {"commit": ""}, follow=True).text
    assert [families(six)[part] for part in ("X4", "X7", "X8")] == [
        "Family 3",
        "Family 3",
        "Family 4",
    ]


def test_regrouping_shows_its_changes_and_keeps_names(six, engineer, solve):
    family = adopted_grouping(six).families.get(name="Family 2")
    engineer.post(f"/plants/{six.pk}/families/{family.pk}/rename/", {"name": "Brackets"})
    assert (
        "already"
        in engineer.post(
            f"/plants/{six.pk}/families/{family.pk}/rename/", {"name": "family 1"}
        ).text
    )
    address = solve(six, "families", families=2).result_url
    changes = engineer.get(address).context["changes"]
    assert (len(changes.moved), len(changes.gone), "Brackets" in changes.kept) == (2, 1, True)
    assert adopted_grouping(six).families.count() == 3
    engineer.post(
        f"/plants/{six.pk}/parts/add/",
        typed("", **{f"feature_{six.features.get(code='f1').pk}": 1}),
    )
    engineer.post(f"{address}adopt/")
    assert set(adopted_grouping(six).members.values_list("part__code", flat=True)) >= {"X1", "New"}
    assert adopted_grouping(six).members.get(part__code="X2").family.name == "Brackets"


def test_a_part_can_be_moved_by_hand(six, engineer, api):
    first, second, _ = adopted_grouping(six).families.all()
    engineer.post(
        f"/plants/{six.pk}/parts/{six.parts.get(code='X1').pk}/family/", {"family": second.pk}
    )
    assert [m.part.code for m in engineer.get(second.get_absolute_url()).context["borderline"]] == [
        "X1"
    ]
    moved = api.post(f"/api/v1/plants/{six.pk}/families/{first.pk}/members/", {"part": "x1"}).json()
    assert (moved["origin"], families(six)["X1"]) == ("moved", "Family 1")


def test_the_other_way_for_a_misfit_is_to_regroup(shop, solve, engineer, work):
    solve(shop, "families", threshold=0.9)
    assert (
        "Save and regroup"
        in engineer.post(f"/plants/{shop.pk}/parts/advice/", typed("Saw Drill")).text
    )
    engineer.post(f"/plants/{shop.pk}/parts/add/", typed("Saw Drill", regroup=""))
    engineer.post(work().result_url + "adopt/")
    assert adopted_grouping(shop).members.get(part__code="New").origin == "grouped"
    assert shop.insertions.get().part == "New"


def test_a_part_with_features_can_start_from_the_routing_of_its_like(solve, engineer):
    lengths = "".join(f"{part},{900 if 'Shaft' in part else 100}\n" for part in TWO_LINES)
    plant = create_plant(
        "Both", reading(routings=routings_csv(TWO_LINES), parts="part,Length\n" + lengths).plant
    )
    solve(plant, "families", families=2)
    form, base = (
        typed("", **{f"feature_{plant.features.get().pk}": 880}),
        f"/plants/{plant.pk}/parts/advice/",
    )
    like = engineer.post(base, form).context["advice"].similar_parts[0]
    copied = engineer.post(f"{base}from/{like.id}/", form).context["new"]
    assert [step.data["machine"] for step in copied.steps] == TWO_LINES["Shaft 1"].split()


def test_regrouping_falls_due(six, api, engineer):
    def due():
        return engineer.get(f"/plants/{six.pk}/families/").context["due"]

    for code in "ABC":
        assert due() is None
        api.post(f"/api/v1/plants/{six.pk}/parts/", {"code": code, "features": {"f1": 1}})
    assert "3 parts added" in due()
    assert len(api.post(f"/api/v1/plants/{six.pk}/insertions/unplaced/").json()) == 3
    api.patch(f"/api/v1/plants/{six.pk}/features/{six.features.get(code='f2').pk}/", {"weight": 3})
    assert "f2 changed" in due()


def test_the_threshold_can_be_changed(six, api):
    base, part = f"/api/v1/plants/{six.pk}", {"features": {"f1": 1, "f2": 1, "f9": 1}}
    assert api.post(f"{base}/classify/", part).json()["family"]
    api.patch(f"{base}/groupings/{six.groupings.get().pk}/", {"threshold": 0.95})
    assert api.post(f"{base}/classify/", part).json()["family"] is None


def test_the_dendrogram_and_the_slider_show_the_papers_levels(six, engineer):
    address = six.groupings.get().get_absolute_url()
    counts = engineer.get(f"{address}dendrogram/").context["counts"]
    assert [counts[step] for step in (0, 20, 21, 60, 80, 81, 100)] == [1, 1, 2, 2, 3, 5, 5]
    tree = go.Figure(engineer.get(f"{address}charts/dendrogram/").json()).data[0]
    assert sorted(tree.y[1::5]) == [0.2, 0.6, 0.8, 0.8, 1]
    assert len(go.Figure(engineer.get(f"{address}charts/overview/").json()).data[0].y) == 3


def test_a_long_name_leaves_room_for_the_chart():
    name = "<b>Width over 128 mm: Vertical machining centre › Horizontal machining centre"
    chart = overview([name], [30], np.ones((1, 1)), ["Mill"])
    (tick,) = chart["layout"]["yaxis"]["ticktext"]
    assert tick == "&lt;b&gt;Width over 128 mm: Vertical<br>machining centre › Horizontal … (30)"
    assert chart["data"][0]["y"][0].endswith("Horizontal machining centre (30)")


def test_the_threshold_is_typed_as_it_is_shown(six, engineer):
    grouping = Grouping.objects.get()
    address = f"/plants/{grouping.plant_id}/families/groupings/{grouping.pk}/threshold/"
    engineer.post(address, {"threshold_percent": 62})
    assert Grouping.objects.get().threshold == 0.62
