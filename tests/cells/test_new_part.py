from dataclasses import replace
from threading import Barrier, Thread

import pytest
from django.db import connection

from cells.models import Member
from cells.services.inserting import add_part
from plant.data import Feature
from plant.exchange.importing import create_plant
from plant.models import Part, Plant, RoutingStep
from tests.helpers import TWO_LINES, plant_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def grouped(shop, solve):
    solve(shop, "cells")
    solve(shop, "families")
    return shop


def families(plant):
    return dict(
        Member.objects.filter(grouping__plant=plant).values_list("part__code", "family__name")
    )


def typed(route, **fields):
    return {"code": "New", "demand": 1, "machine": [*route.split(), ""], **fields}


def test_the_live_answer_names_family_parts_and_cell(grouped, engineer):
    page = engineer.post(f"/plants/{grouped.pk}/parts/advice/", typed("saw Lathe Grinder Dri"))
    advice = page.context["advice"]
    assert (advice.fits, advice.best.name) == (True, families(grouped)["Shaft 1"])
    assert [(part.code, part.similarity) for part in advice.similar_parts[:2]] == [
        ("Shaft 1", 1),
        ("Shaft 2", 1),
    ]
    assert (advice.cell.inside, advice.cell.outside) == (["Saw", "Lathe", "Grinder"], [])
    assert not grouped.parts.filter(code="New").exists()


def test_saving_inserts_the_part_and_moves_no_other(grouped, engineer):
    before = families(grouped)
    engineer.post(f"/plants/{grouped.pk}/parts/add/", typed("Laser Mill Drill"))
    assert families(grouped) == before | {"New": before["Plate 1"]}
    insertion = grouped.insertions.get()
    assert (insertion.user.username, insertion.opened_family) == ("the-engineer", False)


def test_a_part_like_no_other_opens_a_family_that_its_twin_then_joins(grouped, engineer, api):
    api.post(f"/api/v1/plants/{grouped.pk}/machines/", {"code": "Press"})
    for code in ("New", "Twin"):
        engineer.post(f"/plants/{grouped.pk}/parts/add/", typed("Press", code=code))
    assert families(grouped)["New"] == families(grouped)["Twin"] == "Family 3"


def test_a_wrong_machine_loses_nothing_that_was_typed(grouped, engineer):
    text = engineer.post(f"/plants/{grouped.pk}/parts/add/", typed("Laser Oven", name="Lid")).text
    assert "no machine &#x27;Oven&#x27;" in text
    assert ('value="Laser"' in text, 'value="Lid"' in text) == (True, True)
    assert not grouped.parts.filter(code="New").exists()


def test_similar_parts_follow_edits_and_deletions(grouped, api):
    base = f"/api/v1/plants/{grouped.pk}"

    def nearest():
        answer = api.post(f"{base}/classify/", {"routing": ["Saw", "Drill"]}).json()
        return [part["code"] for part in answer["similar_parts"] if part["similarity"] == 1]

    assert nearest() == []
    step = grouped.routingsteps.get(part__code="Plate 3", step=10)
    api.patch(f"{base}/routings/{step.pk}/", {"machine": "Saw"})
    assert nearest() == ["Plate 3"]
    api.delete(f"{base}/parts/{step.part_id}/")
    assert nearest() == []


def test_the_api_classifies_without_saving_and_inserts_when_asked(grouped, api):
    base, plates = f"/api/v1/plants/{grouped.pk}", families(grouped)["Plate 1"]
    route = ["Laser", "Mill", "Drill"]
    assert api.post(f"{base}/classify/", {"routing": route}).json()["family"] == plates
    assert (
        api.post(f"{base}/classify/", {"routing": route, "threshold": 1}).json()["family"] is None
    )
    assert not grouped.insertions.exists()
    part = {"code": "New", "routing": [{"machine": machine} for machine in route]}
    assert api.post(f"{base}/insertions/", part).json()["family"] == plates
    assert api.post(f"{base}/insertions/", part).status_code == 400


def test_a_part_can_be_saved_before_there_are_families(shop, engineer):
    page = engineer.post(f"/plants/{shop.pk}/parts/add/", typed("Saw"), follow=True)
    assert "no family yet" in page.text


@pytest.mark.django_db(transaction=True)
def test_engineers_inserting_at_once_open_one_family(grouped):
    together = Barrier(4)

    def insert(code):
        plant = Plant.objects.get()
        steps = [
            RoutingStep(step=number, machine=plant.machines.get(code=machine))
            for number, machine in enumerate(["Saw", "Drill"])
        ]
        together.wait()
        add_part(Part(plant=plant, code=code), steps, None, threshold=0.9)
        connection.close()

    engineers = [Thread(target=insert, args=[code]) for code in "ABCD"]
    for thread in engineers:
        thread.start()
    for thread in engineers:
        thread.join()
    assert [families(grouped)[code] for code in "ABCD"] == ["Family 3"] * 4


BETWEEN = "Saw Lathe Grinder Laser Mill Drill"


@pytest.fixture
def twins(db, solve):
    """Two families of like size, so that a part that takes both routes is as near to each."""
    routes = {f"Shaft {n}": "Saw Lathe Grinder" for n in "123"}
    routes |= {f"Plate {n}": "Laser Mill Drill" for n in "123"}
    plant = create_plant("Twins", plant_of(routes))
    solve(plant, "cells")
    solve(plant, "families")
    return plant


def test_a_close_call_shows_both_families_and_the_engineer_chooses(twins, engineer):
    address = f"/plants/{twins.pk}/parts"
    page = engineer.post(f"{address}/advice/", typed(BETWEEN, threshold=0.1))
    first, second = page.context["advice"].close_call
    assert {first.name, second.name} == set(families(twins).values())
    assert "close call" in page.text
    assert "It belongs to" not in page.text
    engineer.post(f"{address}/add/", typed(BETWEEN, threshold=0.1, family=second.id))
    assert families(twins)["New"] == second.name
    assert twins.insertions.get().similarity == pytest.approx(second.similarity)

    clear = engineer.post(f"{address}/advice/", typed("Saw Lathe Grinder", code="Other"))
    assert clear.context["advice"].close_call == []
    assert "It belongs to" in clear.text


def test_the_api_tells_a_close_call_and_refuses_a_family_that_is_gone(twins, api):
    base = f"/api/v1/plants/{twins.pk}"
    told = api.post(f"{base}/classify/", {"routing": BETWEEN.split(), "threshold": 0.1}).json()
    second = told["close_call"][1]
    part = {"code": "New", "routing": [{"machine": machine} for machine in BETWEEN.split()]}
    refused = api.post(f"{base}/insertions/", part | {"family": 10**6})
    assert (refused.status_code, twins.parts.filter(code="New").exists()) == (400, False)
    saved = api.post(f"{base}/insertions/", part | {"family": second["id"]})
    assert saved.json()["family"] == second["name"]


def test_the_cell_follows_the_parts_own_routing_and_not_its_familys(twins, api):
    twins.machines.filter(code__in=["Saw", "Laser"]).update(machine_type="Cutting")
    route = ["Saw", "Mill", "Drill"]
    cell = api.post(f"/api/v1/plants/{twins.pk}/classify/", {"routing": route}).json()["cell"]
    assert (cell["inside"], cell["outside"]) == (["Mill", "Drill"], ["Saw"])
    assert (cell["stand_ins"], cell["by_family"]) == ({"Saw": "Laser"}, False)


def test_a_part_with_no_routing_is_told_its_familys_cell(db, solve, api):
    data = plant_of(TWO_LINES)
    parts = tuple(
        replace(part, features={"Round": part.code.startswith("Shaft")}) for part in data.parts
    )
    plant = create_plant(
        "Round", replace(data, parts=parts, features=(Feature("Round", "yes/no"),))
    )
    solve(plant, "cells")
    solve(plant, "families", on="features", families=2)
    answer = api.post(f"/api/v1/plants/{plant.pk}/classify/", {"features": {"Round": False}}).json()
    (plates,) = (cell for cell in plant.layouts.get().data.cells if "Plate 1" in cell.parts)
    assert (answer["cell"]["name"], answer["cell"]["by_family"]) == (plates.name, True)
