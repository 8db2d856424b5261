"""Moving a step on the Gantt chart, with the mouse and with the keyboard."""

import re

from playwright.sync_api import expect

from tests.browser.conftest import PATIENCE_MS
from tests.browser.test_journeys import check_access, click, wait_for

FILES = {
    "routings": "part,step,machine,run_minutes\n"
    "Pin,10,Saw,6\nPin,20,Mill,6\nPin,20,Slow mill,20\nHub,10,Mill,3\n",
    "orders": "order,part,quantity,release,due\n"
    "J1,Pin,10,2077-01-04 06:00,2077-01-04 08:00\nJ2,Hub,10,2077-01-04 06:00,2077-01-04 09:00\n",
}
# The chart spans the schedule's two hours, and has these rows.
MINUTES = 120
ROWS = ["Mill", "Saw"]


def point(page, machine, minute):
    box = page.locator("#gantt .nsewdrag").first.bounding_box()
    down = (ROWS.index(machine) + 0.5) / len(ROWS)
    return box["x"] + box["width"] * minute / MINUTES, box["y"] + box["height"] * down


def drag(page, source, target):
    page.mouse.move(*point(page, *source))
    page.mouse.down()
    page.mouse.move(*point(page, *target), steps=3)
    page.mouse.up()


def test_a_step_is_dragged_kept_moved_by_keyboard_and_undone(page, tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name}.csv").write_text(text)
    click(page, "Upload routings")
    page.get_by_label("CSV or Excel files").set_input_files(sorted(tmp_path.glob("*.csv")))
    click(page, "Preview")
    click(page, "Import")
    click(page, "Schedules")
    page.goto(page.url + "new/")
    page.locator("main form .primary").click()
    wait_for(page, "No order is late")
    expect(page.get_by_label("Step to move")).to_be_enabled(timeout=PATIENCE_MS)
    words = page.locator("#move-words")
    said = page.locator("#move-announcer")
    keep = page.get_by_role("button", name="Keep and pin")
    panel = page.locator("#mover")
    expect(panel).to_have_css("position", "static")
    page.get_by_text("By order", exact=True).click()
    expect(panel).to_be_hidden()
    page.get_by_text("By machine", exact=True).click()
    expect(page.locator("#gantt")).to_have_attribute("data-drawn", re.compile("rows=machine"))
    page.locator("#gantt").scroll_into_view_if_needed()

    drag(page, ("Mill", 15), ("Saw", 15))
    expect(words).to_contain_text("does not allow Saw for step 10")
    expect(keep).to_be_disabled()
    expect(panel).to_have_css("position", "sticky")
    page.keyboard.press("Escape")
    expect(keep).to_be_hidden()

    drag(page, ("Mill", 15), ("Mill", 65))
    expect(words).to_contain_text("1 other step moves later. Late now: J1 by 20 min")
    expect(page.locator(".move-overlay .late")).to_have_count(1)
    check_access(page)
    keep.click()
    expect(said).to_contain_text("J2, step 10 is moved and pinned")
    wait_for(page, "1 of 2 orders is late")

    for key in ("ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(said).to_contain_text("Picked up J1, step 20, on Mill")
    page.keyboard.press("ArrowLeft")
    expect(said).to_contain_text("Step 10 of order J2 is pinned on Mill")
    page.keyboard.press("Home")
    expect(said).to_contain_text("Nothing else moves")
    page.keyboard.press("ArrowDown")
    expect(said).to_contain_text("J1, step 20 would run on Slow mill")
    page.keyboard.press("Enter")

    click(page, "Undo the move of step 20 of order J1")
    expect(said).to_contain_text("The move is undone")
    click(page, "Undo the move of step 10 of order J2")
    wait_for(page, "No order is late")
    click(page, "Schedules")
    page.goto(page.url + "floor/")
    expect(page.get_by_text("J2, step 10")).to_have_count(0)
