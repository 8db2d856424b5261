"""What a new plant is called."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from plant.exchange.naming import plant_name_from
from plant.models import Plant
from tests.helpers import TWO_LINES, routings_csv


@pytest.mark.parametrize(
    ("files", "folder", "name"),
    [
        (["machines.csv", "routings.csv"], "Leeds works", "Leeds works"),
        (["machines.csv", "routings.csv"], "", None),
        (["machines.csv", "routings.csv"], "New folder (2)", None),
        (["machines.csv", "zplpo.csv"], "", None),
        (["machines.csv", "Gießerei Süd.XLSX"], "Downloads", "Gießerei Süd"),
        (["Hall 2 - parts.csv", "Hall 2 - people.csv"], "", "Hall 2"),
        (["Machine shop (old).zip"], "", "Machine shop (old)"),
        (["Work_centers.csv"], "", None),
        (["Book1.xlsx"], "", None),
        (["Routing_export_2026-03-01.csv"], "", None),
    ],
)
def test_only_a_name_that_says_something_is_taken(files, folder, name):
    assert plant_name_from(files, folder) == name


def previewed(client, **fields):
    file = SimpleUploadedFile("routings.csv", routings_csv(TWO_LINES).encode())
    return client.post("/import/", {"files": file, **fields}).url


def test_the_preview_offers_a_name_that_is_free_and_takes_another(engineer):
    engineer.post(previewed(engineer), {"commit": ""})
    engineer.post(previewed(engineer, folder="Leeds"), {"commit": ""})
    address = previewed(engineer)
    assert 'value="My plant 2"' in engineer.get(address).text

    refusal = engineer.post(address, {"commit": "", "plant_name": "Leeds"}, follow=True)
    assert "There is a plant called Leeds already." in refusal.text
    engineer.post(address, {"commit": "", "plant_name": " York "})
    assert sorted(Plant.objects.values_list("name", flat=True)) == ["Leeds", "My plant", "York"]


def test_the_command_names_a_new_plant_after_its_folder_or_asks(db, tmp_path):
    folder = tmp_path / "Leeds"
    folder.mkdir()
    (folder / "routings.csv").write_text(routings_csv(TWO_LINES))
    call_command("import_plant", folder)
    with pytest.raises(CommandError, match='give --plant "Leeds"'):
        call_command("import_plant", folder)
    with pytest.raises(CommandError, match="Give --plant NAME"):
        call_command("import_plant", folder / "routings.csv")
    assert Plant.objects.get().name == "Leeds"
