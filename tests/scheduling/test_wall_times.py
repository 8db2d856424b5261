from datetime import datetime

import pytest

from plant.calendars import DAY, Clock
from scheduling.services.wall_times import WallTimes


@pytest.mark.parametrize(
    ("start", "time_zone"),
    [
        (datetime(2026, 3, 27, 6, 10), "Europe/Berlin"),
        (datetime(2026, 10, 25, 2, 30, fold=1), "Europe/Berlin"),
        (datetime(2026, 4, 3, 22, 0), "Australia/Lord_Howe"),
    ],
)
def test_they_are_the_clocks_own_on_both_sides_of_a_change(start, time_zone):
    clock = Clock(start, time_zone)
    walls = WallTimes(clock)
    times = [minutes + 0.995 for minutes in range(-2 * DAY - 1, 4 * DAY, 15)]
    times += [minutes / 7 for minutes in range(-2000, 2000, 13)]
    assert list(map(walls.at, times)) == list(map(clock.wall, times))
