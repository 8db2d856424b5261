"""Seconds from a fresh clone to the first cells, at HEAD and at an earlier commit.

python -m benchmarks.first_start [--against COMMIT]

Each clone has an empty data folder and an empty pip cache, and downloads its libraries. The user
takes no time at all, so nothing is gained by compiling while a person would be typing.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import requests

from benchmarks.generate import planted_plant
from benchmarks.report import header, row

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "ccfe275"
PARTS = 120
MACHINES = 20
CELLS = 4
PASSWORD = "turning-and-milling"
PATIENCE_SECONDS = 1200
# Asking more often would take the processor from the compiler.
SECONDS_BETWEEN_LOOKS = 1


class Start(NamedTuple):
    seconds_to_link: float
    seconds_to_cells: float
    megabytes: float


def _routings() -> str:
    plant = planted_plant(PARTS, MACHINES, CELLS).plant
    lines = [f"{step.part},{step.step},{step.machine}" for step in plant.routings]
    return "\n".join(["part,step,machine", *lines])


def _form_first_cells(link: str, routings: str) -> None:
    address = link.partition("/setup/")[0]
    browser = requests.Session()
    browser.trust_env = False

    def post(url: str, fields: dict[str, str], file: str | None = None) -> requests.Response:
        response = browser.post(
            url,
            {"csrfmiddlewaretoken": browser.cookies["csrftoken"], **fields},
            files={"files": ("routings.csv", file)} if file else None,
        )
        response.raise_for_status()
        return response

    browser.get(link)
    post(link, {"username": "admin", "password1": PASSWORD, "password2": PASSWORD})
    preview = post(f"{address}/import/", {}, routings)
    plant = post(preview.url, {"commit": ""})
    page = post(f"{plant.url}cells/form/", {})
    deadline = time.monotonic() + PATIENCE_SECONDS
    while "/runs/" in page.url and time.monotonic() < deadline:
        time.sleep(SECONDS_BETWEEN_LOOKS)
        page = browser.get(page.url)
    if "of the flow inside" not in page.text:
        raise RuntimeError(f"There are no cells at {page.url}:\n{page.text}")


def _megabytes_in(folder: Path) -> float:
    return sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6


def _link_printed_by(server: subprocess.Popen[str]) -> str:
    for line in server.stdout or ():
        if link := re.search(r"http://\S+/setup/\S+", line):
            return link[0]
    raise RuntimeError("The server ended before it printed its link.")


def first_start(commit: str, python: str, routings: str) -> Start:
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=clone, check=True)
        # A new user has none of these set.
        unset = ("DATABASE_URL", "DJANGO_", "NUMBA_", "PYTHON", "CELLWRIGHT_")
        variables = {name: text for name, text in os.environ.items() if not name.startswith(unset)}
        variables["CELLWRIGHT_HOME"] = str(Path(folder, "home"))
        variables["PIP_CACHE_DIR"] = str(Path(folder, "pip-cache"))

        command = [python, "run.py", "serve", "--port", "0"]
        began = time.monotonic()
        with subprocess.Popen(
            command, cwd=clone, env=variables, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                link = _link_printed_by(server)
                seconds_to_link = time.monotonic() - began
                _form_first_cells(link, routings)
                seconds_to_cells = time.monotonic() - began
            finally:
                server.terminate()
                server.communicate()
        return Start(seconds_to_link, seconds_to_cells, _megabytes_in(clone / ".venv"))


def _commit_named(name: str) -> str:
    command = ["git", "rev-parse", "--short", name]
    return subprocess.check_output(command, cwd=ROOT, text=True).strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=FIRST_RELEASE, metavar="COMMIT")
    parser.add_argument("--python", default="python3", help="the Python that starts run.py")
    options = parser.parse_args()
    routings = _routings()

    header(
        f"From a fresh clone to cells for {PARTS} parts on {MACHINES} machines",
        "Commit",
        "To the link (s)",
        "To the first cells (s)",
        "Environment (MB)",
    )
    totals = []
    # HEAD goes first, so that it gains nothing from a mirror that the other has warmed.
    for commit in map(_commit_named, ("HEAD", options.against)):
        start = first_start(commit, options.python, routings)
        row(commit, *(f"{figure:.0f}" for figure in start))
        totals.append(start.seconds_to_cells)
    print(f"\nHEAD takes {totals[0] / totals[1]:.0%} of the time.")


if __name__ == "__main__":
    main()
