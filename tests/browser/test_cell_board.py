"""Changing a layout by hand, with the pointer and with the keyboard."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_journeys import check_access, click, wait_for
from tests.helpers import TWO_LINES, routings_csv


@pytest.fixture(scope="module")
def draft_address(administrator, tmp_path_factory):
    routings = tmp_path_factory.mktemp("files") / "Works.csv"
    routings.write_text(routings_csv(TWO_LINES))
    page = administrator.new_page()
    page.goto("/")
    click(page, "Upload routings")
    page.get_by_label("CSV or Excel files").set_input_files(routings)
    for name in ("Preview", "Import", "Form cells", "Form cells"):
        click(page, name)
    wait_for(page, "Stand these machines together")
    address = page.url + "draft/"
    page.close()
    return address


def member(scope, code):
    return scope.get_by_role("button", name=code, exact=True)


def cell_of(page, code):
    return page.locator("[data-cell]").filter(has=member(page, code))


def moves(page):
    return page.locator(".live-figures strong").first


def test_a_machine_is_dragged_and_a_part_is_found_and_clicked_across(page, draft_address):
    page.goto(draft_address)
    expect(moves(page)).to_have_text("2")
    member(page, "Mill").drag_to(cell_of(page, "Saw"))
    expect(member(cell_of(page, "Saw"), "Mill")).to_be_visible()
    expect(moves(page)).to_have_text("4")
    expect(page.locator("[data-held], .dragged")).to_have_count(0)

    page.get_by_label("Find a machine or part").fill("plate 2")
    expect(page.locator("#board [data-kind]")).to_have_count(1)
    member(page, "Plate 2").click()
    page.locator("[data-cell]").filter(has_text="0 found").get_by_text("of the work").click()
    wait_for(page, "4 parts, 1 found")

    click(page, "Save as a new layout")
    wait_for(page, "2 cells, with 4 moves between them")


def test_the_keyboard_moves_a_machine_and_undoes_it(page, draft_address):
    page.goto(draft_address)
    said = page.locator("#announcer")
    saw_cell = cell_of(page, "Saw")
    towards_saw = "ArrowLeft" if saw_cell.get_attribute("data-cell") == "0" else "ArrowRight"
    member(page, "Mill").focus()
    for key in ("Enter", towards_saw, "Escape"):
        page.keyboard.press(key)
    expect(said).to_contain_text("Mill stays in")

    for key in ("Space", towards_saw):
        page.keyboard.press(key)
    expect(said).to_contain_text(f"Over {saw_cell.get_attribute('data-name')}")
    page.keyboard.press("Enter")
    expect(member(saw_cell, "Mill")).to_be_focused()
    expect(said).to_contain_text("4 moves between cells At the start 2")
    check_access(page)

    page.keyboard.press("Control+z")
    expect(moves(page)).to_have_text("2")
    expect(said).to_contain_text("Undone")
    expect(member(page, "Undo")).to_be_focused()
