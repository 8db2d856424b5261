"""A person's shifts and absences are no machine's, and a subcontractor has neither."""

from datetime import datetime, time
from math import inf

from plant.calendars import DAY, Calendars, Clock
from plant.data import Closure, Machine, Operator, PlantData, Shift

MONDAY = datetime(2026, 3, 2)
PLANT = PlantData(
    machines=(Machine("saw"), Machine("plater", outside=True)),
    operators=(Operator("ann"), Operator("bo")),
    shifts=(Shift("Mon-Fri", time(6), time(22)), Shift("Mon-Fri", time(5), time(13), None, "ann")),
    closures=(
        Closure(datetime(2026, 3, 2, 8), datetime(2026, 3, 2, 9), operator="ann"),
        Closure(datetime(2026, 3, 2, 11), datetime(2026, 3, 2, 12)),
    ),
)
CALENDARS = Calendars(PLANT, Clock(MONDAY, "UTC"))


def test_a_machine_ignores_the_rows_of_people():
    assert CALENDARS.open_spans("saw", 1).tolist() == [[360, 660], [720, 1320], [DAY, inf]]


def test_a_person_has_only_their_own_rows():
    assert CALENDARS.at_work("ann", 1).tolist() == [[300, 480], [540, 780], [DAY, inf]]
    assert CALENDARS.time_at_work("ann", 0, DAY).between(0, DAY) == 420
    assert CALENDARS.at_work("bo", 1) is None


def test_a_subcontractor_is_always_open():
    assert CALENDARS.open_spans("plater", 1) is None
    assert CALENDARS.open_time("plater", 0, DAY).between(0, DAY) == DAY
