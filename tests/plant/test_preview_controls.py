"""Questions with their examples, and the controls that settle them, on the page and elsewhere."""

import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from plant.api.base import handle_exception
from plant.exchange import importing
from plant.files.report import Ambiguous, ImportRefused, Place, Report
from plant.models import Plant

pytestmark = pytest.mark.django_db
EXAMPLES = {"minutes": ["K1 takes <2> min"], "hours": ["K1 takes 120 min"]}
ROUTINGS = "part,step,machine\nK1,10,Saw\n"


def preview_of(client, **contents):
    files = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in contents.items()]
    return client.post("/import/", {"files": files}).url


def submit(client, address, fields):
    shown = re.findall(r'name="shown" value="(.*?)"', client.get(address).text)
    return client.post(address, {"shown": [unescape(each) for each in shown], **fields})


def test_the_api_and_commands_show_each_answers_examples():
    report = Report()
    report.record(Place("r.csv"), Ambiguous("time_unit", "Which unit?", EXAMPLES))
    refusal = ImportRefused(report)
    assert "With hours:\n    K1 takes 120 min" in str(refusal)
    assert handle_exception(refusal, {}).data["questions"][0]["examples"] == EXAMPLES


def test_a_question_about_no_listed_sheet_is_shown_with_examples_and_settled(engineer, monkeypatch):
    read_files = importing.read_files

    def asking(files, options, *others):
        reading = read_files(files, options, *others)
        if not options.time_unit:
            reading.report.record(Place("a.zip"), Ambiguous("time_unit", "Which unit?", EXAMPLES))
        return reading

    monkeypatch.setattr(importing, "read_files", asking)
    address = preview_of(engineer, routings=ROUTINGS)
    page = engineer.get(address).text
    assert "K1 takes &lt;2&gt; min" in page
    assert 'name="time_unit-all"' in page
    submit(engineer, address, {"time_unit-all": "hours"})
    assert "K1 goes Saw" in engineer.get(address).text


def test_a_sheet_that_was_left_out_can_be_brought_in(engineer):
    address = preview_of(engineer, routings=ROUTINGS, other="Wer,Was\nAnn,Lee\nBob,Ray\n")
    assert "Not known: choose a table" in engineer.get(address).text
    submit(engineer, address, {"table-1": "orders"})
    submit(engineer, address, {"table-1": ""})
    assert "other.csv was left out" in engineer.get(address).text
    submit(engineer, address, {"table-1": "operators"})
    submit(engineer, address, {"table-1": "operators", "column-1-0": "operator"})
    submit(engineer, address, {"commit": ""})
    assert Plant.objects.get().operators.count() == 2


def test_only_an_existing_plant_has_records_to_change(engineer, shop):
    assert "Unchanged" not in engineer.get(preview_of(engineer, routings=ROUTINGS)).text
    upload = SimpleUploadedFile("routings.csv", ROUTINGS.encode())
    preview = engineer.post(f"/plants/{shop.pk}/import/", {"files": [upload]}, follow=True)
    assert "Unchanged" in preview.text
