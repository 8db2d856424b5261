"""Entering today's places and changing a floor plan by hand, with the pointer and the keyboard."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_journeys import check_access, click, limit_to_a_second, wait_for
from tests.helpers import routings_csv

HALL_LENGTH = 20
HALL_WIDTH = 10
PILLAR = "<b>Pillar</b>"


def thing(page, name):
    return page.locator("#floor").get_by_role("button", name=name, exact=True)


def drag(page, handle, x, y):
    """Its middle goes to this place in metres."""
    handle.hover()
    hall = page.locator("#floor .hall").bounding_box()
    page.mouse.down()
    page.mouse.move(
        hall["x"] + hall["width"] * x / HALL_LENGTH,
        hall["y"] + hall["height"] * (1 - y / HALL_WIDTH),
        steps=3,
    )
    page.mouse.up()


def type_in(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(str(value))
        page.keyboard.press("Tab")


def place(page):
    return [float(page.get_by_label(f"{axis} (m)", exact=True).input_value()) for axis in "xy"]


def enter_todays_places(page, tmp_path):
    travel = page.locator("#travel")
    tray = page.locator("#tray")
    expect(travel).to_have_text("3 machines that lots visit have no place yet")
    type_in(page, {"Hall's length (m)": 20, "Hall's width (m)": 10, "Clearance in plans (m)": 1})
    drag(page, tray.get_by_text("Saw"), 3, 3)
    assert place(page) == pytest.approx([3, 3], abs=0.11)
    type_in(page, {"x (m)": 3, "y (m)": 3, "Length (m)": 4})
    page.keyboard.press("Tab")
    drag(page, tray.get_by_text("Mill"), 15, 3.1)
    assert place(page)[1] == 3, "It snaps into line with the saw."
    type_in(page, {"x (m)": 15})
    tray.get_by_text("Drill").press("Enter")
    expect(thing(page, "Drill")).to_be_focused()
    type_in(page, {"x (m)": 15, "y (m)": 8})
    expect(travel).to_have_text("Today lots travel 17 m a year")
    click(page, "Add an obstacle")
    type_in(page, {"Name": PILLAR, "x (m)": 19, "y (m)": 9})
    page.locator("#floor").screenshot(path=tmp_path / "hall.jpg")
    page.get_by_label("Picture of the hall").set_input_files(tmp_path / "hall.jpg")
    expect(page.locator("#floor image")).to_have_count(1)
    check_access(page)
    click(page, "Save")
    wait_for(page, "Saved 5 changes.")
    expect(travel).to_have_text("Today lots travel 17 m a year")
    expect(thing(page, PILLAR)).to_be_visible()
    expect(page.locator("#floor image")).to_have_count(1)


def change_by_hand(page):
    travel = page.locator("#travel")
    collisions = page.locator("#collisions")
    for name, (x, y) in {"Saw": (3, 3), "Mill": (10, 3), "Drill": (10, 8)}.items():
        page.get_by_label("Chosen").select_option(label=name)
        type_in(page, {"x (m)": x, "y (m)": y})
    expect(travel).to_have_text("Lots travel 12 m a year; today they travel 17 m")
    expect(collisions).to_be_hidden()

    drag(page, thing(page, "Drill"), 3, 3)
    expect(collisions).to_have_text("Drill overlaps Saw.")
    expect(page.locator("#floor .collides")).to_have_count(2)
    expect(travel).to_contain_text("Lots travel 14 m")
    click(page, "Optimise the rest")
    expect(page.locator("#refusal")).to_contain_text("The fixed machines cannot stay")
    thing(page, "Drill").press("s")
    expect(collisions).to_be_hidden()
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+z")
    assert place(page) == [10, 8]

    for key in ("ArrowRight", "Shift+ArrowDown"):
        page.keyboard.press(key)
    expect(travel).to_contain_text("Lots travel 12.4 m")
    before = thing(page, "Drill").bounding_box()
    page.keyboard.press("r")
    assert thing(page, "Drill").bounding_box()["width"] == pytest.approx(before["height"], abs=1)
    page.keyboard.press("f")
    expect(page.get_by_label("Fixed")).not_to_be_checked()
    check_access(page)

    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.get_by_role("link", name="Plants").click(no_wait_after=True)
    click(page, "Save as a new plan")
    wait_for(page, "Saved as Floor plan 2.")
    assert asked == ["beforeunload"]
    wait_for(page, "Lots travel 12.4 m a year; today they travel 17 m")


def test_from_todays_places_to_a_plan_changed_by_hand(page, tmp_path):
    (tmp_path / "Works.csv").write_text(routings_csv({"Shaft": "Saw Mill Drill"}))
    click(page, "Upload routings")
    page.get_by_label("CSV or Excel files").set_input_files(tmp_path / "Works.csv")
    for name in ("Preview", "Import", "Floor plans"):
        click(page, name)
    click(page, "Today's places")
    enter_todays_places(page, tmp_path)
    click(page, "plan the floor")
    limit_to_a_second(page)
    click(page, "Plan the floor")
    wait_for(page, "today they travel 17 m")
    click(page, "Change by hand")
    change_by_hand(page)
