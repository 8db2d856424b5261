from datetime import UTC, datetime
from itertools import permutations

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from plant.exchange.importing import create_plant
from plant.files.decoding.sources import File
from plant.files.options import ReadOptions
from plant.files.report import ImportRefused
from plant.models import Role, Topic
from scheduling.services.floor import mark_step
from scheduling.services.marks_file.importing import import_marks
from tests.helpers import command_json
from tests.scheduling.plants import job_shop

pytestmark = pytest.mark.django_db

LOG = [
    "X,1,started,2027-01-04 06:00,A,",
    "X,1,done,2027-01-04 07:00,C,",
    "X,2,started,2027-01-04 07:30,,",
    "X,2,started,2027-01-04 08:00,,0.5",
]
LOG_HEADER = "order,step,state,at,machine,pieces"
AFTER_LOG = [("X", 1, "done", "06:00", "C", None), ("X", 2, "started", "07:30", "B", 0.5)]


@pytest.fixture
def plant():
    return create_plant("Floor", job_shop({"X": "A:100 B:100", "Y": "B:100 C:50"}))


def imported(plant, *lines, **more):
    return import_marks(plant, [File("marks.csv", "\n".join(lines).encode())], None, **more)


def marks_of(plant):
    return [
        (m.order_code, m.step, m.state, f"{m.start:%H:%M}", m.machine_code, m.pieces)
        for m in plant.marks.order_by("order_code", "step")
    ]


def test_rows_may_come_in_any_order_and_a_repeat_changes_nothing(plant):
    for rows in list(permutations(LOG))[::5]:
        plant.travellers.all().delete()
        assert imported(plant, LOG_HEADER, *rows).changed == 2
        assert marks_of(plant) == AFTER_LOG
        assert plant.marks.get(step=2).counted_at == datetime(2027, 1, 4, 8, tzinfo=UTC)
    plant.refresh_from_db()
    before = plant.revision(Topic.ORDERS), plant.changes.count()
    assert imported(plant, LOG_HEADER, *LOG).changed == 0
    plant.refresh_from_db()
    assert (plant.revision(Topic.ORDERS), plant.changes.count()) == before


def test_a_later_file_moves_no_start_and_takes_nothing_back(plant):
    imported(plant, LOG_HEADER, *LOG)
    later = ["X,1,started,2027-01-04 06:30,,", "X,2,started,2027-01-05 06:00,,", "X,2,open,,,"]
    assert "step 1 of X" in imported(plant, LOG_HEADER, *later).warnings[0]
    assert marks_of(plant) == AFTER_LOG


def test_every_bad_line_is_named_and_nothing_is_stored(plant):
    rows = [
        "X,1,done,2027-01-04 06:00,2027-01-04 07:00,A",
        "Z,1,done,,,",
        "Y,9,done,,,",
        "Y,1,done,,,Q",
        "Y,2,scrapped,,,",
        "X,2,done,2027-01-04 09:00,2027-01-04 08:00,",
        "X,2,started,soon,,",
    ]
    with pytest.raises(ImportRefused) as refusal:
        imported(plant, "order,step,state,start,end,machine", *rows)
    faults = refusal.value.report.sorted_faults()
    assert [fault.place.line for fault in faults] == [3, 4, 5, 6, 7, 8]
    causes = ["no order 'Z'", "no step 9", "no machine 'Q'", "not a state", "ends before", "a date"]
    assert all(cause in fault.message for cause, fault in zip(causes, faults, strict=True))
    assert (plant.marks.count(), plant.travellers.count()) == (0, 0)


@pytest.mark.parametrize(
    "lines",
    [
        [
            "Shop report",
            "Work Order;Op No;Operation;Planned start;Actual Start;Actual End;Work Center;Good Qty",
            "x;1;Turn;01.01.2027;04.01.2027 06:15;04.01.2027 07:00;c;1",
        ],
        [
            "Job,Seq,Start Date,Start Time,End Date,End Time,Resource,Qty Completed,Quantity",
            "X,0001,2027-01-04,6:15,2027-01-04,7:00,C,1,500",
            "Total,1,,,,,,1,500",
        ],
        [
            "Auftrag;Vorgang;Status;Beginn;Ende;Arbeitsplatz;Gutmenge",
            "X;1;fertig;04.01.2027 06:15;04.01.2027 07:00;C;1,0",
        ],
    ],
)
def test_the_usual_other_headings_are_understood(plant, lines):
    imported(plant, *lines)
    assert marks_of(plant) == [("X", 1, "done", "06:15", "C", 1)]
    assert plant.marks.get().end == datetime(2027, 1, 4, 7, tzinfo=UTC)


def test_a_doubtful_date_is_asked_about(plant):
    lines = ["order,step,end", "X,1,04/01/2027 07:00"]
    with pytest.raises(ImportRefused, match="--date-order"):
        imported(plant, *lines)
    imported(plant, *lines, options=ReadOptions(date_order="month-first"))
    assert plant.marks.get().end.month == 4


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_exported_marks_import_again_as_they_were(plant, log_in, suffix):
    plant.time_zone = "Asia/Tokyo"
    plant.save()
    imported(plant, LOG_HEADER, *LOG)
    mark_step(plant.orders.get(code="Y"), 2, "done", datetime(2027, 1, 4, 9, 0, 0, 400_000), None)
    before = marks_of(plant)
    client = log_in(Role.ENGINEER)
    address = f"/api/v1/plants/{plant.pk}/marks"
    content = client.get(f"{address}/export/{suffix}/").getvalue()

    def changed():
        upload = SimpleUploadedFile(f"marks.{suffix}", content)
        return client.post(f"{address}/import/", {"files": upload}).json()["changed"]

    assert changed() == 0
    plant.travellers.all().delete()
    assert (changed(), marks_of(plant)) == (4, before)


def test_the_page_lists_faults_and_can_skip_unknown_orders(plant, engineer):
    def upload(**more):
        file = SimpleUploadedFile("m.csv", b"order,step,state\n<b>Z,1,done\nX,1,done")
        address = f"/plants/{plant.pk}/schedules/floor/import/"
        return engineer.post(address, {"file": file, **more}, follow=True).text

    assert "no order &#x27;&lt;b&gt;Z" in upload()
    assert "2 lines read, 1 step marked." in upload(skip_unknown_orders="on")


def test_the_command_can_try_a_file_first(plant, tmp_path):
    path = tmp_path / "marks.csv"
    path.write_text("\n".join([LOG_HEADER, *LOG]))
    tried = command_json("import_marks", path, "--plant", "Floor", "--dry-run")
    assert (tried["stored"], tried["changed"], marks_of(plant)) == (False, 2, [])
    command_json("import_marks", path, "--plant", "Floor")
    assert marks_of(plant) == AFTER_LOG


def test_many_rows_take_few_queries():
    orders = [f"J{number}" for number in range(150)]
    plant = create_plant("Large", job_shop(dict.fromkeys(orders, "A:5 B:5")))
    rows = [f"{order},{step},2027-01-04 0{step}:00" for order in orders for step in (1, 2)]
    with CaptureQueriesContext(connection) as queries:
        assert imported(plant, "order,step,end", *rows).changed == 300
    assert len(queries) < 40
