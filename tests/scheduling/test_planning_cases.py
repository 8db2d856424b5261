"""Plants on which release 0.1.0 forgot or misread progress. Each `steps.txt` lists API calls."""

import json
import re
from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from plant.models import Plant
from tests.helpers import ROOT
from tests.scheduling.floors import stop_the_clock

CASES = ROOT / "tests" / "data" / "planning-cases"
MAKESPANS = {
    "delete-machine-erases-done": 60,
    "independent-step-marked-done": 110,
    "new-step-reopens-finished-order": 0,
    "order-changes-part-stays-done": 120,
    "pin-ignored-when-started": 80,
    "rename-loses-progress": 30,
    "replan-in-repeated-hour": 60,
    "rerouted-started-step-ends-now": 600,
}


@pytest.fixture
def play(log_in, work, monkeypatch):
    """play(case) gives the last schedule, and the last answer from each address."""
    stop_the_clock(monkeypatch)
    api = log_in("manager", api=True)
    plant = Plant.objects.create(name="Case", time_zone="UTC")
    base = f"/api/v1/plants/{plant.pk}/"

    def stored_id(match):
        """A case counts its records from 1."""
        records = getattr(plant, match[1]).order_by("pk")
        return f"{match[1]}/{records[int(match[2]) - 1].pk}/"

    def played(case):
        answers = {}
        for line in (CASES / case / "steps.txt").read_text().splitlines():
            method, address, *body = line.split(" ", 2)
            if method == "IMPORT":
                paths = sorted((CASES / case / address).iterdir())
                files = [SimpleUploadedFile(path.name, path.read_bytes()) for path in paths]
                response = api.post(f"{base}import/", {"files": files}, format="multipart")
            else:
                url = base + re.sub(r"(\w+)/(\d+)/", stored_id, address)
                response = getattr(api, method.lower())(url, *map(json.loads, body))
            assert response.status_code < 300, (line, response.content)
            if (method, address) == ("POST", "schedules/"):
                run = work()
                assert run.state == "done", run.error
            answers[address] = response.json() if response.content else None
        return api.get(f"{base}schedules/{run.result['schedule']}/").json(), answers

    return played


@pytest.mark.parametrize("case", sorted(path.parent.name for path in CASES.glob("*/steps.txt")))
def test_each_case_has_its_right_makespan(play, case):
    assert play(case)[0]["makespan"] == MAKESPANS[case]


def test_a_quote_waits_for_a_busy_machine_that_was_renamed(play):
    schedule, answers = play("rename-loses-progress")
    first = answers["quote/"]["operations"][0]
    assert (first["machine"], first["start"][:16]) == ("Bandsaw", "2027-01-04T07:00")
    assert [mark["machine"] for mark in answers["marks/"]["results"]] == ["Bandsaw", "Mill"]
    assert schedule["changes"]["moved"] == schedule["notes"] == []


def test_a_replan_in_the_repeated_hour_keeps_its_instant(play):
    marks = play("replan-in-repeated-hour")[1]["marks/"]["results"]
    assert datetime.fromisoformat(marks[1]["start"]) == datetime(2027, 10, 31, 1, 10, tzinfo=UTC)


def test_a_schedule_names_the_order_whose_part_changed(play):
    (note,) = play("order-changes-part-stays-done")[0]["notes"]
    assert "J1 was begun as 1 of Pin, and is now for 1 of Hub" in note
