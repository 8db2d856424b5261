from datetime import date, datetime, timedelta

import pytest

from tests.helpers import reading

MACHINES = reading(machines="machine\nSaw\nLathe\nMill\n").plant
SKILLS = {("E1", "Saw", True), ("E1", "Lathe", True), ("E2", "Lathe", False), ("E2", "Mill", True)}


def skills(result):
    result.report.raise_unless_ok()
    return {(skill.operator, skill.machine, skill.qualified) for skill in result.plant.skills}


def shifts(result):
    result.report.raise_unless_ok()
    return {(s.machine, s.days, s.start.hour, s.end.hour) for s in result.plant.shifts}


@pytest.mark.parametrize("onto", [MACHINES, None])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a", "Operator,Saw,Lathe,Mill\nE1,x,x,\nE2,,T,x\n"),
        ("a", "Employee ID,Name,Shift,Saw,Lathe,Mill\nE1,Ann,1,Y,Y,N\nE2,Bo,2,N,T,Y\n"),
        ("a", "Skills\nName,Saw,Lathe,Mill,Total\nE1,4,3,0,2\nE2,,2,3,1\nTotal,1,1,1,3\n"),
        ("a", "Machine / Operator,E1,E2\nSaw,✓,\nLathe,✓,T\nMill,,✓\n"),
        ("training", "Machine,E1,E2\nSaw,O,\nLathe,U,I\nMill,,U\n"),
    ],
)
def test_a_skills_matrix_in_any_form_gives_the_same_skills(name, text, onto):
    result = reading(onto, **{name: text})
    assert skills(result) == SKILLS
    assert not result.plant.parts


def test_the_levels_that_counted_are_named_and_other_courses_are_left_out():
    result = reading(MACHINES, a="Operator,Saw,Lathe,First aid\nE1,4,3,1\nE2,1,2,1\n")
    notes = " ".join(result.report.warnings)
    assert "'3' and '4' as qualified; '1' and '2' as not yet" in notes
    assert "not read as machines: 'First aid'" in notes


def test_an_unknown_mark_is_refused_by_line_and_column():
    result = reading(MACHINES, a="Operator,Saw,Lathe\nE1,x,x\nE2,x,?\nE3,,x\n")
    assert [(f.place.line, f.place.column) for f in result.report.faults] == [(3, "Lathe")]


def test_a_matrix_with_no_corner_is_turned_by_the_machines_or_asked_about():
    text = ",E1,E2\nSaw,x,\nLathe,x,T\nMill,,x\n"
    assert skills(reading(MACHINES, skills=text)) == SKILLS
    assert list(reading(skills=text).report.questions) == ["shape"]


def test_a_list_of_operators_with_further_flags_gives_no_machines():
    result = reading(operators="operator,name,Forklift,First aid\nE1,Ann,Y,N\nE2,Bo,N,Y\n")
    assert len(result.plant.operators) == 2
    assert not result.plant.machines


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Mon,Tue,Wed,Sat\nSaw,06:00-14:00,06:00-14:00,06:00-14:00,8am to 12pm\n",
        "Machine,Start,End,M,T,W,T,F,S\nSaw,06:00,14:00,x,x,x,,,\nSaw,08:00,12:00,,,,,N,Y\n",
    ],
)
def test_shifts_may_have_a_column_for_each_weekday(text):
    assert shifts(reading(MACHINES, a=text)) == {("Saw", "Mon-Wed", 6, 14), ("Saw", "Sat", 8, 12)}


def three_weeks(changes):
    days = [date(2027, 1, 4) + timedelta(days=offset) for offset in range(21)]
    hours = {day.day: "06:00,14:00" for day in days if day.weekday() < 5} | changes
    rows = [f"2027-01-{day:02},{span}" for day, span in hours.items() if span]
    return "\n".join(["Date,Start,End", *rows])


def test_dated_shifts_become_a_week_with_closures_for_the_exceptions():
    result = reading(shifts=three_weeks({6: "", 15: "06:00,12:00"}))
    assert shifts(result) == {(None, "Mon-Fri", 6, 14)}
    assert [(closure.start, closure.end.hour) for closure in result.plant.closures] == [
        (datetime(2027, 1, 6, 6), 14),
        (datetime(2027, 1, 15, 12), 14),
    ]


def test_dated_hours_outside_the_usual_week_are_refused_by_name():
    [fault] = reading(shifts=three_weeks({9: "08:00,12:00"})).report.faults
    assert "Sat 2027-01-09 08:00 to 12:00" in fault.message


def test_dated_closures_are_not_shifts():
    result = reading(a="start,end\n2027-01-04 06:00,2027-01-04 14:00\n")
    assert len(result.plant.closures) == 1
    assert not result.plant.shifts


def test_the_lowest_qualified_level_can_be_set_and_a_circle_beside_crosses_is_trainable():
    levels = "Operator,Saw,Lathe,Mill\nE1,4,2,\nE2,,1,2\n"
    assert skills(reading(MACHINES, {"qualified_from": "2"}, a=levels)) == SKILLS
    assert skills(reading(MACHINES, a="Operator,Saw,Lathe,Mill\nE1,x,x,\nE2,,o,x\n")) == SKILLS


def test_a_matrix_of_parts_is_no_skills_matrix_whatever_its_name():
    result = reading(MACHINES, training="Part,Saw,Lathe\nA,x,\nB,x,x\n")
    assert len(result.plant.routings) == 3


def test_dated_shifts_on_a_twelve_hour_clock_are_asked_about():
    text = "Date,Shift,Start,End\n2027-01-04,A,6,2\n2027-01-04,B,2,10\n"
    assert list(reading(a=text).report.questions) == ["clock"]
    result = reading(options={"clock": "12-hour"}, a=text)
    assert shifts(result) == {(None, "Mon", 6, 14), (None, "Mon", 14, 22)}


def test_unnamed_dates_are_shifts_only_if_they_fill_a_working_week():
    assert shifts(reading(a=three_weeks({}))) == {(None, "Mon-Fri", 6, 14)}
    fridays = "".join(f"2027-01-{day:02},12:00,14:00\n" for day in range(1, 30, 7))
    [fault] = reading(a="Date,Start,End\n" + fridays).report.faults
    assert "shifts or closures" in fault.message
