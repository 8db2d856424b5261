"""Damaged files give a plant or a message, and nothing else."""

import io
import random
import zipfile

import pytest

from plant.examples import FOLDER
from plant.exchange.importing import commit_import
from plant.files.decoding.sources import File, files_at
from plant.files.options import CHOICES, ReadOptions
from plant.files.read import read_files
from plant.models import Plant
from plant.storage.store import load_plant
from tests.helpers import DATA
from tests.plant.test_real_files import GRID, TIMED_FILES
from tests.workbooks import ods, xls, xlsx, zipped

PIECES = [
    *'",;|\t\n\r\0-=>x#²٣.:/ ',
    *(
        "1e999",
        "nan",
        "1,250",
        "1:30",
        "03/04/27",
        "9" * 400,
        "Total",
        "part",
        "Op 1",
        "none",
        "\u2028",
        "1e-320",
    ),
]
TEXTS = [
    *files_at(DATA / "messy-files"),
    *(File("r.csv", text.encode()) for text in TIMED_FILES.values()),
    File("m.csv", b'Part,Demand,Saw,Mill\nA,40,"1, 3",2\nB,5,,1\nTotal,45,2,2\n'),
    File("m.csv", b",P1,P2\nM1,x,\nM2,x,x\n"),
    File("m.txt", b"2 3\n1 1 3\n2 3\n"),
    File("a.fjs", b"2 2 1\n2 1 1 3 1 2 4\n1 1 2 5\n"),
    File("a.jsp", b"2 2\n0 3 1 4\n1 5\n"),
    File("a.dat", b"2\n1\n0.5\n0\n0\n0\n0\n0\n0\n0\n0.1\n0.9\n"),
    File("shifts.csv", b"days,start,end\nMon-Fri,06:00,2 pm\n"),
    File("closures.csv", b"start,end\n2027-01-04T06:00+01:00,5 Jan 2027\n"),
    File("settings.csv", b"time_zone,currency,setup_saving\nUTC,$,0.5\n"),
    File("operators.csv", b"operator,employed,hiring_cost,max_machines\nW1,yes,$12.50,3\n"),
    *files_at(FOLDER / "fuzzy-6-parts"),
]


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content) + 1)
        piece = chance.choice([chance.choice(PIECES).encode(), chance.randbytes(1), b""])
        content[at : at + chance.choice([0, 0, 1, 8])] = piece
    return bytes(content)


@pytest.mark.django_db
def test_damaged_text_is_refused_or_stored_as_it_was_read():
    chance, stored = random.Random(1), 0
    for number in range(1500):
        sample = chance.choice(TEXTS)
        files = [File(sample.name, damaged(sample.content, chance))]
        answers = {o: chance.choice(["", *choices]) for o, choices in CHOICES.items()}
        result = read_files(files, ReadOptions(**answers, time_zone="UTC"))
        if result.report.ok and number % 5 == 0:
            plant = Plant(name=str(number), time_zone="UTC")
            commit_import(plant, files, ReadOptions(**answers))
            assert load_plant(plant) == result.plant
            stored += 1
    assert stored > 20


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_damaged_workbooks_are_read_or_refused(write):
    chance, content, outcomes = random.Random(2), write({"r": GRID}), set()
    for number in range(24):
        if write is xls:
            at = chance.randrange(len(content) - 4)
            changed = (
                content[:at] + chance.randbytes(4) + content[at + 4 :] if number else content[:600]
            )
        elif number % 4:
            archive = zipfile.ZipFile(io.BytesIO(content))
            members = {name: archive.read(name) for name in archive.namelist()}
            name = chance.choice(list(members))
            changed = zipped(members | {name: damaged(members[name], chance)})
        else:
            changed = damaged(content, chance)
        outcomes.add(read_files([File("r", changed)]).report.ok)
    assert outcomes == {True, False}
