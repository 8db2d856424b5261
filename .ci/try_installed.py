"""Start an installed `cellwright` away from the checkout, and use it as a first user would."""

import os
import re
import subprocess
import sys
import tempfile
import time

import requests

PASSWORD = "turning-and-milling"


def use(link):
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
        for _ in range(300):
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


with tempfile.TemporaryDirectory() as home:
    environment = {**os.environ, "CELLWRIGHT_HOME": home, "PYTHONPATH": ""}
    command = [sys.argv[1], "serve", "--port", "0"]
    with subprocess.Popen(
        command, cwd=home, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            use(next(line.strip() for line in server.stdout if "/setup/" in line))
        finally:
            server.terminate()
            server.communicate()
    for name in ("plan_floor", "simulate"):
        command = [sys.argv[1], name, "--help"]
        subprocess.run(command, cwd=home, env=environment, stdout=subprocess.DEVNULL, check=True)
print("The installed product serves its pages, forms cells, plans a floor and reads a workbook.")
