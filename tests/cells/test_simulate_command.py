"""The simulate command and its API route."""

import io
import json

import pytest
from django.core.management import CommandError, call_command

from cells.formation.layout import Cell, Layout
from plant.models import Plant
from tests.cells.test_floor_plan_pages import adopt_layout

# So few lots that they hardly ever meet: each takes its 10 + 20 minutes, and 7 between the cells.
FILES = {
    "routings": "part,step,machine,run_minutes\nA,10,Saw,10\nA,20,Drill,20\n",
    "parts": "part,demand,lot_size\nA,2,1\n",
    "machines": "machine,cell\nSaw,West\nDrill,East\n",
    "settings": "time_zone,period_days,transfer_minutes\nUTC,10,7\n",
}
OPTIONS = {"days": 2000, "replications": 3, "variation": 0, "seed": 4}


@pytest.fixture
def folder(db, tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return str(tmp_path)


def printed(*arguments, **options):
    output = io.StringIO()
    call_command(*arguments, stdout=output, stderr=io.StringIO(), **options)
    return output.getvalue()


def simulated(source, **options):
    return json.loads(printed("simulate", source, json=True, **OPTIONS | options))


def test_the_settings_in_files_count(folder):
    answer = simulated(folder)
    assert answer["lead_time"]["mean"] == pytest.approx(37, abs=0.3)
    assert answer["throughput"] == pytest.approx(0.2, rel=0.15)
    assert set(answer["wip"]) == {"mean", "low", "high"}
    assert answer["overloaded"] == []
    assert {machine["machine"] for machine in answer["machines"]} == {"Saw", "Drill"}
    assert "Lead time: 37." in printed("simulate", folder, **OPTIONS)
    with pytest.raises(CommandError, match="--replications"):
        simulated(folder, replications=0)


def test_a_stored_plant_works_as_adopted_by_command_and_api(folder, api, work):
    printed("import_plant", folder, plant="Stored")
    plant = Plant.objects.get()
    adopt_layout(plant, Layout((Cell("All", ("Saw", "Drill"), ("A",)),)))
    assert simulated("Stored", today=True) == simulated(folder)
    answer = simulated("Stored")
    assert answer["lead_time"]["mean"] == pytest.approx(30, abs=0.3)

    run = api.post(f"/api/v1/plants/{plant.pk}/simulations/", OPTIONS).json()
    work()
    run = api.get(f"/api/v1/plants/{plant.pk}/runs/{run['id']}/").json()
    assert run["result"] | {"warnings": []} == answer
