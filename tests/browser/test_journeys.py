import re
from datetime import datetime, timedelta

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.conftest import PATIENCE_MS
from tests.helpers import TWO_LINES, routings_csv


def click(page, name):
    page.get_by_role("button", name=name, exact=True).or_(
        page.get_by_role("link", name=name, exact=True)
    ).first.click()


def limit_to_a_second(page):
    page.get_by_text("Advanced").click()
    page.get_by_label("Time limit in seconds").fill("1")


def wait_for(page, text):
    expect(page.get_by_text(text).first).to_be_visible(timeout=PATIENCE_MS)


def wait_for_charts(page):
    expect(page.locator("[data-chart]:not([data-drawn])")).to_have_count(0, timeout=PATIENCE_MS)


def check_access(page):
    """The page, once its charts are drawn, has no serious finding of axe-core."""
    page.wait_for_load_state()
    wait_for_charts(page)
    found = Axe().run(page).response["violations"]
    assert [v["id"] for v in found if v["impact"] in ("serious", "critical")] == [], page.url


def test_from_first_start_through_cells_to_a_new_parts_family(page, tmp_path):
    (tmp_path / "Works.csv").write_text(routings_csv(TWO_LINES))
    click(page, "Upload routings")
    page.get_by_label("CSV or Excel files").set_input_files(tmp_path / "Works.csv")
    click(page, "Preview")
    click(page, "Import")

    click(page, "Form cells")
    click(page, "Form cells")
    wait_for(page, "2 cells keep 92% of the flow inside")
    check_access(page)
    outlines = page.locator("#matrix .shapelayer path")
    expect(outlines).to_have_count(2)
    page.get_by_label("Before").check()
    expect(outlines).to_have_count(0)

    click(page, "Overview")
    click(page, "Group parts")
    click(page, "Group parts")
    wait_for(page, "6 parts in 2 families")

    click(page, "Add part")
    page.get_by_label("Code").fill("Shaft 4")
    for row, machine in enumerate(["Saw", "Lathe", "Lathe", "Grinder"]):
        page.get_by_label("Machine", exact=True).nth(row).fill(machine)
    expect(page.get_by_label("Machine", exact=True)).to_have_count(5)
    expect(page.locator("#advice")).to_contain_text(
        re.compile(r"belongs to Family 1.*Shaft 1", re.S)
    )
    check_access(page)
    click(page, "Save in Family 1")
    wait_for(page, "Shaft 4 was saved in Family 1")

    click(page, "Edit step 30 on Lathe")
    page.get_by_label("Machine", exact=True).fill("Mill")
    click(page, "Save step")
    expect(page.get_by_role("cell", name="Mill", exact=True)).to_be_visible()


def test_moving_a_machine_by_hand_and_sliding_alpha(page):
    page.get_by_role("button", name="Demo machine shop").click()
    click(page, "Form cells")
    limit_to_a_second(page)
    click(page, "Form cells")
    wait_for(page, "today's layout keeps")
    click(page, "Flow")
    check_access(page)
    click(page, "Change by hand")
    page.get_by_label("Move a machine").select_option(label="Hobber")
    page.get_by_label("To", exact=True).select_option(label="A new cell")
    click(page, "Move")
    wait_for(page, "points, worse")
    click(page, "Undo")
    expect(page.get_by_text("points, worse")).to_have_count(0)

    click(page, "Families")
    click(page, "Group parts")
    click(page, "Group parts")
    wait_for(page, "150 parts in 5 families")
    click(page, "Dendrogram")
    check_access(page)
    page.get_by_role("slider").fill("0")
    wait_for(page, "α = 0.00 gives 1 family")

    click(page, "Parts")
    click(page, "Add part")
    page.get_by_label("Material").fill("Brass")
    page.get_by_label("Length (mm)").fill("40")
    click(page, "Use its routing")
    expect(page.get_by_label("Machine", exact=True).first).to_have_value("Swiss lathe")


def test_editing_the_skills_matrix_and_opening_a_plan_from_the_sweep(page):
    page.get_by_role("button", name="Staffing example").click()
    click(page, "Staffing")
    click(page, "Skills matrix")
    page.get_by_label("W4 on M1").select_option("qualified")
    wait_for(page, "Saved for W4")
    page.reload()
    check_access(page)
    expect(page.get_by_label("W4 on M1")).to_have_value("qualified")

    click(page, "Staffing")
    click(page, "Plan staff")
    page.get_by_text("Advanced").click()
    page.get_by_label("most machines in a cell").fill("3")
    click(page, "Weigh cost against cell quality")
    wait_for(page, "Weight on cost")
    check_access(page)
    # Plotly takes a click only on a point whose label it is showing.
    page.locator("#sweep .point").first.hover(force=True)
    wait_for(page, "Click to open it")
    page.mouse.down()
    page.mouse.up()
    wait_for(page, "Staffing the redesigned cells")


def test_publishing_breaking_a_machine_and_replanning(page):
    def schedule(button):
        limit_to_a_second(page)
        page.get_by_role("button", name=button, exact=True).click()
        wait_for(page, "The bottleneck is")
        check_access(page)

    page.get_by_role("button", name="Demo machine shop").click()
    click(page, "Schedules")
    click(page, "New schedule")
    schedule("Schedule")
    page.get_by_label("By order", exact=True).check()
    expect(page.locator("#gantt .ytick").first).to_contain_text("WO-")
    click(page, "Publish")

    click(page, "Schedules")
    click(page, "Replan")
    click(page, "Add a breakdown")
    start = datetime.fromisoformat(page.get_by_label("Start").input_value())
    page.get_by_label("Machine").fill("Laser")
    page.get_by_label("End").fill(f"{start + timedelta(days=30):%Y-%m-%dT%H:%M}")
    click(page, "Save")
    schedule("Replan")
    wait_for(page, "What changed against Schedule 1")
    wait_for(page, "Became late: WO-")


def test_pasting_a_table_mapping_it_and_finding_it_through_the_api(page):
    page.emulate_media(color_scheme="dark")
    page.goto("/import/")
    page.get_by_label("Or paste a table").fill("Drawing\tSeq\tPlace\tTime\n007\t10\tSaw\t1:30")
    click(page, "Preview")
    page.get_by_label("Read Drawing as").select_option("part")
    page.get_by_label("Read Place as").select_option("machine")
    click(page, "Update the preview")
    check_access(page)
    page.get_by_label("Hours and minutes").check()
    click(page, "Continue")
    click(page, "Import")
    click(page, "Routings")
    expect(page.get_by_role("row").last).to_contain_text(re.compile("007.*Saw.*90"))
    with page.expect_download() as download:
        click(page, "CSV")
    assert download.value.suggested_filename == "Pasted table - routings.csv"

    page.goto("/api/v1/")
    page.get_by_text("plants", exact=True).click()
    page.locator(".opblock").first.click()
    click(page, "Try it out")
    click(page, "Execute")
    wait_for(page, '"Pasted table"')


def test_a_folder_gives_its_own_spreadsheets_and_its_name(page, tmp_path):
    folder = tmp_path / "Leeds works"
    (folder / "old").mkdir(parents=True)
    for name in ("routings.csv", "~$routings.csv", "notes.pdf", "old/routings.csv"):
        (folder / name).write_text(routings_csv(TWO_LINES))
    page.goto("/import/")
    page.get_by_label("Or a whole folder").set_input_files(folder)
    page.wait_for_function("() => document.querySelector('[name=folder]').value")
    chosen = page.get_by_label("CSV or Excel files")
    assert chosen.evaluate("input => [...input.files].map(file => file.name)") == ["routings.csv"]
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_label("What is the plant called?")).to_have_value(
        "Leeds works", timeout=PATIENCE_MS
    )
