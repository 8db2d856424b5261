"""Values as people type them: clocks, offsets, priorities, order lines and code pages."""

from datetime import datetime
from pathlib import Path

import pytest

from plant.files.decoding.encodings import UnsureEncoding, decode
from plant.files.decoding.sources import files_at
from plant.files.options import ReadOptions
from plant.files.parsing.dates import parse_moment
from plant.files.read import read_files, read_plant
from tests.helpers import reading

DATA = Path(__file__).parents[1] / "data"
ROUTINGS = "part,step,machine,run_minutes\nPin,10,Saw,60\nCap,10,Saw,5\n"


def hours(result):
    assert result.report.ok
    return [f"{shift.start:%H:%M}-{shift.end:%H:%M}" for shift in result.plant.shifts]


def shifts(*spans, clock=""):
    rows = "".join(f"Mon,{span}\n" for span in spans)
    return reading(options={"clock": clock}, shifts=f"days,start,end\n{rows}")


def quantities(plant):
    return {order.code: order.quantity for order in plant.orders}


def with_orders(text, onto=None):
    result = reading(onto or reading(routings=ROUTINGS).plant, orders=text)
    assert result.report.ok
    return result.plant


def test_eight_to_four_is_a_question():
    files = files_at(DATA / "field-files" / "twelve-hour-shifts" / "a.csv")
    question = read_files(files).report.questions["clock"].text
    assert "16:00" in question
    assert "04:00" in question
    assert hours(read_files(files, ReadOptions(clock="12-hour"))) == ["08:00-16:00", "07:00-13:00"]
    assert hours(read_files(files, ReadOptions(clock="24-hour"))) == ["08:00-04:00", "07:00-13:00"]


@pytest.mark.parametrize(
    ("span", "meant"),
    [
        ("22:00,06:00", "22:00-06:00"),
        ("22,6", "22:00-06:00"),
        ("06:00,02:00", "06:00-02:00"),
        ("6,22", "06:00-22:00"),
        ("7am,1 p.m.", "07:00-13:00"),
        ("7a,noon", "07:00-12:00"),
    ],
)
def test_hours_that_are_clear_raise_no_question(span, meant):
    assert hours(shifts(span)) == [meant]


@pytest.mark.parametrize(
    ("span", "meant"),
    [("8:30,4:30", "08:30-16:30"), ("3pm,11", "15:00-23:00"), ("2,10pm", "14:00-22:00")],
)
def test_hours_that_may_lack_their_pm_are_asked_about(span, meant):
    assert list(shifts(span).report.questions) == ["clock"]
    assert hours(shifts(span, clock="12-hour")) == [meant]


def test_three_shifts_on_a_twelve_hour_clock_follow_each_other():
    result = shifts("6,2", "2,10", "10,6", clock="12-hour")
    assert hours(result) == ["06:00-14:00", "14:00-22:00", "22:00-06:00"]


@pytest.mark.parametrize(
    ("text", "hour", "minute"),
    [
        ("2027-01-04 12:00 GMT+1", 11, 0),
        ("4 Jan 2027 12:00 UTC+5:30", 6, 30),
        ("04.01.2027 12:00 (UTC-05:00)", 17, 0),
        ("Mon Jan 04 2027 12:00:00 GMT+0200", 10, 0),
        ("2027-01-04 GMT-3", 3, 0),
    ],
)
def test_a_plus_after_gmt_is_east_of_greenwich(text, hour, minute):
    assert parse_moment(text) == datetime(2027, 1, 4, hour, minute)


def test_priorities_in_words_become_numbers_that_are_told():
    orders = "order,part,quantity,priority\nA,Pin,1,Low\nB,Pin,1,1 - High\nC,Pin,1,3\nD,Pin,1,-\n"
    result = reading(routings=ROUTINGS, orders=orders)
    assert [order.priority for order in result.plant.orders] == [0.5, 2, 3, 1]
    assert "'Low' as 0.5 and '1 - High' as 2" in " ".join(result.report.warnings)


def test_a_dash_is_blank_but_a_failed_lookup_is_a_fault():
    blank = reading(routings=ROUTINGS + "Cap,20,Mill,n/a\nCap,30,Saw,-\n")
    assert blank.report.ok
    assert blank.plant == reading(routings=ROUTINGS + "Cap,20,Mill,\nCap,30,Saw,\n").plant
    assert not reading(routings=ROUTINGS + "Cap,20,Mill,#N/A\n").report.ok
    assert not reading(routings=ROUTINGS, orders="order,part,quantity\nA,Pin,-\n").report.ok


def test_each_line_of_an_order_is_an_order_with_a_lasting_code():
    folder = DATA / "planning-cases" / "order-lines-merged" / "plant"
    plant = read_plant(folder)
    assert quantities(plant) == {"J1/1": 5, "J1/2": 5}
    assert read_plant(folder, onto=plant) == plant
    later = with_orders("order,line,part,quantity\nJ1,02.0,Pin,3\nJ2,1,Pin,4\n", plant)
    assert quantities(later) == {"J1/1": 5, "J1/2": 3, "J2": 4}


def test_an_order_that_gains_a_line_is_not_counted_twice():
    plant = with_orders("order,line,part,quantity\nJ1,1,Pin,5\n")
    for _ in range(2):
        plant = with_orders("order,line,part,quantity\nJ1,2,Cap,7\nJ1,1,Pin,5\n", plant)
        assert quantities(plant) == {"J1": 5, "J1/2": 7}


def test_lines_without_numbers_go_by_their_parts():
    plant = with_orders("order,part,quantity\nJ1,Pin,5\nJ1,Cap,7\n")
    assert quantities(plant) == {"J1/Pin": 5, "J1/Cap": 7}


def test_a_file_saved_again_in_gbk_changes_nothing():
    case = DATA / "planning-cases" / "gbk-reimport-duplicates"
    plant = read_plant(case / "utf8")
    assert read_plant(case / "gbk", onto=plant) == plant


@pytest.mark.parametrize(
    ("words", "page"),
    [
        ("齿轮轴,车床,铣床", "gb18030"),
        ("선반,밀링,드릴,연삭기,용접", "cp949"),
        ("旋盤,フライス", "cp932"),
        ("車床,銑床,齒輪", "big5"),
        ("Пила,Вал", "cp1251"),
        ("선반,밀링", "cp949"),
        ("Dişli,Taşlama", "cp1254"),
        ("Piła,Wałek", "cp1250"),
        ("Säge,Fräse,Ø20", "cp1252"),
        ("Saw • big,Tom´s mill", "cp1252"),
    ],
)
def test_a_few_words_are_read_in_their_own_code_page(words, page):
    text = f"part,step,machine\n{words}\n"
    assert decode(text.encode(page))[0] == text


def test_the_plants_codes_settle_what_would_otherwise_be_asked():
    content = "part,step,machine\nA,10,车床\n".encode("gb18030")
    with pytest.raises(UnsureEncoding, match="车床"):
        decode(content)
    assert decode(content, codes=["车床"])[1] == "gb18030"
