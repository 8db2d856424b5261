"""Use an installed Cellwright away from the checkout, as a first user would: pages, then commands.

python .ci/try_installed.py PATH/TO/cellwright

It takes any `cellwright` executable, from a wheel or a git URL, and gives it an empty data folder.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import requests

PASSWORD = "turning-and-milling"
LONGEST_WAIT_SECONDS = 600
# Two lines that share nothing, so that the right cells and families are known.
TABLES = {
    "routings": """part,step,machine,run_minutes
        Shaft,10,Saw,2
        Shaft,20,Lathe,3
        Pin,10,Saw,1
        Pin,20,Lathe,4
        Plate,10,Laser,2
        Plate,20,Drill,1
        Cover,10,Laser,3
        Cover,20,Drill,2""",
    "parts": """part,demand,lot_size
        Shaft,4000,10
        Pin,4000,10
        Plate,4000,10
        Cover,4000,10""",
    "orders": """order,part,quantity
        A,Shaft,10
        B,Pin,10
        C,Plate,10""",
    "operators": """operator,employed,hourly_salary,hours
        Ann,yes,20,2000
        Bob,yes,20,2000""",
    "skills": """operator,machine
        Ann,Saw
        Ann,Lathe
        Bob,Laser
        Bob,Drill""",
}
LINES = [["Drill", "Laser"], ["Lathe", "Saw"]]
FAMILIES = [["Cover", "Plate"], ["Pin", "Shaft"]]
MACHINES = sorted(machine for line in LINES for machine in line)
MARKS = "order,step,state,start,end\nA,10,done,2020-01-06 06:00,2020-01-06 06:20\n"


class Installed:
    def __init__(self, executable, folder):
        self.executable = os.path.abspath(executable)
        self.folder = folder
        self.environment = os.environ | {"CELLWRIGHT_HOME": str(folder / "home")}
        for name in ("PYTHONPATH", "DATABASE_URL", "DJANGO_SETTINGS_MODULE", "NUMBA_CACHE_DIR"):
            self.environment.pop(name, None)

    def start(self, *arguments):
        return subprocess.Popen(
            [self.executable, *arguments],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            text=True,
        )

    def answer(self, line):
        print(f"cellwright {line} --json", flush=True)
        with self.start(*line.split(), "--json") as process:
            printed = process.stdout.read()
        assert process.returncode == 0, f"It ended with code {process.returncode}."
        return json.loads(printed)


def use_pages(link):
    address, browser = link.partition("/setup/")[0], requests.Session()
    browser.trust_env = False

    def post(url, **fields):
        response = browser.post(
            url, {"csrfmiddlewaretoken": browser.cookies["csrftoken"], **fields}
        )
        response.raise_for_status()
        return response

    def result_of(form):
        page = post(form)
        for _ in range(LONGEST_WAIT_SECONDS):
            if "/runs/" not in (page := browser.get(page.url)).url:
                break
            time.sleep(1)
        return page

    browser.get(link)
    post(link, username="admin", password1=PASSWORD, password2=PASSWORD)
    plant = post(f"{address}/examples/flows-19x12/").url
    floor_plan = result_of(f"{plant}floor-plans/new/")
    assert "Lots travel" in floor_plan.text, floor_plan.text
    assert b"LWPOLYLINE" in browser.get(f"{floor_plan.url}export.dxf").content
    page = result_of(f"{plant}cells/form/")
    assert "of the flow inside" in page.text, page.text
    for text in (page.text, browser.get(f"{address}/api/v1/docs/").text):
        for path in re.findall(r'"(/static/[^"]+)"', text):
            browser.get(address + path).raise_for_status()
    workbook = browser.get(f"{plant}export.xlsx").content
    token = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    preview = browser.post(f"{address}/import/", token, files={"files": ("a.xlsx", workbook)})
    assert 'name="commit"' in preview.text, preview.text


def try_serving(installed):
    with installed.start("serve", "--port", "0") as server:
        try:
            use_pages(next(line.strip() for line in server.stdout if "/setup/" in line))
        finally:
            server.terminate()
            server.communicate()


def try_importing(installed):
    shop = installed.folder / "tables"
    shop.mkdir()
    for name, text in TABLES.items():
        lines = [line.strip() for line in text.splitlines()]
        (shop / f"{name}.csv").write_text("\n".join(lines) + "\n")
    imported = installed.answer("import_plant tables --plant Shop")
    assert imported["stored"], imported
    assert installed.answer("export_plant Shop shop.xlsx")["files"] == ["shop.xlsx"]


def groups(found, key):
    return sorted(sorted(group[key]) for group in found)


def try_solvers(installed):
    """Some read the stored plant, and some the files or the exported workbook."""
    cells = installed.answer("form_cells shop.xlsx --cells 2 --seconds 2")
    assert groups(cells["cells"], "machines") == LINES, cells

    families = installed.answer("group_parts tables --families 2")
    assert groups(families["families"], "parts") == FAMILIES, families

    staffing = installed.answer("plan_staff Shop --cells 2")
    assert groups(staffing["cells"], "machines") == LINES, staffing
    assert sorted(row["machine"] for row in staffing["assignments"]) == MACHINES, staffing

    floor = installed.answer("plan_floor Shop --iterations 200")
    assert sorted(row["machine"] for row in floor["machines"]) == MACHINES, floor
    assert floor["travel"] > 0, floor

    simulated = installed.answer("simulate Shop --days 60 --replications 3")
    # The parts' lots hold 30 to 50 minutes of work, and 45 on average. They seldom wait.
    assert 35 < simulated["lead_time"]["mean"] < 70, simulated

    # B goes first: 10 minutes on the saw, and then the lathe has 70 minutes of work.
    schedule = installed.answer("schedule Shop --no-operators --iterations 200")
    assert (schedule["makespan"], len(schedule["operations"])) == (80, 6), schedule
    crewed = installed.answer("schedule Shop --operators --iterations 200")
    assert all(operation["crew"] for operation in crewed["operations"]), crewed


def try_upkeep(installed):
    (installed.folder / "marks.csv").write_text(MARKS)
    backup = installed.answer("backup before-marks.sqlite3")["path"]
    marking = "import_marks marks.csv --plant Shop"
    assert [installed.answer(marking)["changed"] for _ in range(2)] == [1, 0]
    assert Path(installed.answer(f"restore {backup}")["previous"]).is_file()
    assert installed.answer(marking)["changed"] == 1, "The restore left the mark."

    (installed.folder / "tables" / "machines.csv").write_text("machine\nSaw 1\nSaw-01\n")
    findings = installed.answer("check_plant tables")["findings"]
    assert "duplicate-machines" in [finding["kind"] for finding in findings], findings


def main():
    executable = shutil.which(sys.argv[1]) if len(sys.argv) == 2 else None
    if executable is None:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        installed = Installed(executable, Path(folder))
        for trial in (try_serving, try_importing, try_solvers, try_upkeep):
            trial(installed)
    print("The installed product serves its pages, and its commands give the right answers.")


if __name__ == "__main__":
    main()
