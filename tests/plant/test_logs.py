import random
from datetime import datetime, timedelta

import pytest

from tests.helpers import reading

HEADINGS = "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp,Part Desc.,Qty Completed"
LOG = f"""{HEADINGS}
W1,Turning,Lathe 1,2027-01-04 06:00,2027-01-04 07:00,Hub,6
W1,Turning,Lathe 1,2027-01-04 08:00,2027-01-04 08:40,Hub,4
W2,Sawing,Saw,2027-01-04 06:30,2027-01-04 06:50,Pin,20
W1,Milling,Mill 2,2027-01-05 06:00,2027-01-05 06:50,Hub,10
W2,Turning,Lathe 1,2027-01-04 09:00,2027-01-04 10:00,Pin,20
"""


def steps(result):
    result.report.raise_unless_ok()
    return [(s.part, s.step, s.machine, s.run_minutes) for s in result.plant.routings]


def notes(result):
    return " ".join(result.report.warnings)


def log_of(*reports):
    """Each report is order, activity, machine, minutes, pieces and type. They follow in time."""
    start = datetime(2027, 1, 4, 6)
    rows = []
    for order, activity, machine, minutes, pieces, kind in reports:
        end = start + timedelta(minutes=minutes or 1)
        written_end = f"{end:%Y/%m/%d %H:%M:%S}.000" if minutes else ""
        rows.append(
            f"{order},{activity},{machine},{start:%Y/%m/%d %H:%M:%S}.000,{written_end},Hub,{pieces},"
            f"{kind},E{order}"
        )
        start = end
    random.Random(1).shuffle(rows)
    return "\n".join([f"{HEADINGS},Report Type,Worker ID", *rows])


def test_a_log_gives_routes_times_and_demand_and_says_how():
    result = reading(a=LOG)
    assert steps(result) == [
        ("Hub", 10, "Lathe 1", 10),
        ("Hub", 20, "Mill 2", 5),
        ("Pin", 10, "Saw", 1),
        ("Pin", 20, "Lathe 1", 3),
    ]
    assert [part.demand for part in result.plant.parts] == [10, 20]
    assert "5 reports on 2 orders" in notes(result)


def test_rework_detours_missing_ends_and_outliers_do_not_change_the_usual_route():
    result = reading(
        a=log_of(
            (1, "Setup", "Lathe", 30, 0, ""),
            (1, "Turn", "Lathe", 20, 10, "D"),
            (1, "Mill", "Mill", 50, 10, "D"),
            (1, "Rework turn", "Lathe", 90, 10, "D"),
            (2, "Turn", "Lathe", 30, 0, "S"),
            (2, "Turn", "Lathe", 10, 5, "D"),
            (2, "Turn", "Lathe", 300, 0, "B"),
            (2, "Mill", "Mill", 5000, 10, "D"),
            (2, "Turn", "Lathe", None, 5, "D"),
            (3, "Turn", "Lathe 2", 40, 10, "D"),
            (3, "Deburr", "Bench", 5, 10, "D"),
        )
    )
    assert steps(result) == [
        ("Hub", 10, "Lathe", 2),
        ("Hub", 10, "Lathe 2", 4),
        ("Hub", 20, "Mill", 5),
    ]
    assert result.plant.routings[0].setup_minutes == 30
    assert result.plant.parts[0].demand == 30
    assert {s.machine for s in result.plant.skills if s.operator == "E3"} == {"Lathe 2", "Bench"}
    assert "1 row of rework" in notes(result)
    assert "1 row with no end" in notes(result)


def test_a_whole_lot_that_comes_back_makes_a_second_visit():
    reports = [(1, "Turn", "Lathe", 10, 10, ""), (1, "Mill", "Mill", 20, 10, "")]
    result = reading(a=log_of(*reports, (1, "Turn", "Lathe", 30, 10, "")))
    assert [step[2:] for step in steps(result)] == [("Lathe", 1), ("Mill", 2), ("Lathe", 3)]


HAND_KEPT = """Shop log
Date,Job No,Machine,Start,Finish,Qty
03/01/2027,J1,Saw,22:00,01:00,60
04/01/2027,J1,Saw,9:00 am,10:00 am,60
04/01/2027,J1,Mill,11:00,1:00 pm,60
"""


def test_a_hand_kept_log_has_its_dates_apart_and_may_pass_midnight():
    assert list(reading(a=HAND_KEPT).report.questions) == ["date_order"]
    result = reading(options={"date_order": "day-first"}, a=HAND_KEPT)
    assert steps(result) == [("J1", 10, "Saw", 4), ("J1", 20, "Mill", 2)]


@pytest.mark.parametrize(
    "text",
    [
        "machine,start,end,reason,work order\nSaw,{0},{1},Belt,7\nSaw,{1},{2},Oil,7\n",
        "order,part,quantity,machine,start,end\nW1,Hub,5,Saw,{0},{1}\nW2,Hub,5,Saw,{1},{2}\n",
        "order,part,step,machine,run_minutes,start,end\nW1,Hub,10,Saw,2,{0},{1}\n",
        "order,part,step,machine,start,end,start_minutes,end_minutes\nW1,A,10,Saw,{0},{1},0,60\n",
    ],
)
def test_closures_orders_routings_and_schedules_are_not_logs(text):
    result = reading(a=text.format(*(f"2027-01-04 0{hour}:00" for hour in (6, 7, 8))))
    assert "log" not in result.sheets[0].shape


def test_a_log_whose_starts_cannot_be_read_is_refused_by_line():
    result = reading(a=LOG.replace("2027-01-0", "day "))
    assert "Line 2 starts at 'day 4 06:00'" in str(result.report.faults[0])


def test_sheets_with_the_same_headings_are_one_log():
    _, *rows = LOG.splitlines()
    halves = ["\n".join([HEADINGS, *half]) for half in (rows[:1], rows[1:])]
    assert steps(reading(january=halves[0], february=halves[1])) == steps(reading(a=LOG))


def test_stated_routings_and_demand_count_for_more_than_the_log():
    routings = "part,step,machine,run_minutes\nHub,10,Drill,7\n"
    result = reading(a=LOG, routings=routings, parts="part,demand\nPin,900\n")
    assert sorted(step[:3:2] for step in steps(result)) == [
        ("Hub", "Drill"),
        ("Pin", "Lathe 1"),
        ("Pin", "Saw"),
    ]
    assert {part.code: part.demand for part in result.plant.parts} == {"Hub": 10, "Pin": 900}


def test_a_log_keeps_its_step_numbers_and_dates_alone_give_no_times():
    text = "JobNum,OprSeq,ResourceID,EmployeeNum,StartDate,EndDate\n"
    text += "J1,5,Saw,E1,2027-01-04,2027-01-05\nJ1,25,Mill,E1,2027-01-06,2027-01-07\n"
    found = steps(reading(a=text))
    assert [step[:3] for step in found] == [("J1", 5, "Saw"), ("J1", 25, "Mill")]
    assert not any(step[3] for step in found)


def test_a_time_clock_may_count_in_decimal_hours():
    text = "JobNum,PartNum,OprSeq,ResourceGrpID,LaborType,ClockInDate,ClockInTime,ClockOutTime,LaborQty\n"
    text += "J,A,10,Saw,S,2027-01-04,6.00,6.50,0\nJ,A,10,Saw,P,2027-01-04,6.50,7.75,5\n"
    [step] = reading(a=text).plant.routings
    assert (step.setup_minutes, step.run_minutes) == (30, 15)


def test_starts_may_be_counts_of_days_and_an_unreadable_quantity_is_named():
    text = f"{HEADINGS}\nW1,Cut,Saw,46391.25,46391.5,Hub,10\nW2,Cut,Saw,46392.25,46392.5,Pin,ten\n"
    result = reading(a=text)
    assert steps(result)[0] == ("Hub", 10, "Saw", 36)
    assert "no readable quantity, taken as time in which no piece was finished (line 3)" in notes(
        result
    )
