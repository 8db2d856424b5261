"""The menu beside every page of a plant."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from plant.records.kinds import KINDS

# Every plant has these. The other tables fold away under one entry.
_MAIN_TABLES = ("parts", "machines", "routings")


def navigation(request: HttpRequest) -> dict[str, Any]:
    plant = getattr(request, "plant", None)
    if plant is None:
        return {}

    def link(title: str, name: str, *args: str) -> dict[str, Any]:
        url = reverse(name, args=[plant.pk, *args])
        # Every page's address begins with the overview's.
        is_overview = name == "plant"
        here = request.path == url if is_overview else request.path.startswith(url)
        return {"title": title, "url": url, "here": here}

    # The list of machines leads to the obstacles, which few plants have.
    tables = {
        kind.slug: link(kind.title, "records", kind.slug)
        for kind in KINDS.values()
        if kind.slug != "obstacles"
    }
    folded = [table for slug, table in tables.items() if slug not in _MAIN_TABLES]
    more = {"title": "More tables", "links": folded, "here": any(each["here"] for each in folded)}
    menu = {
        "": [link("Overview", "plant")],
        "Plan": [
            link("Cells", "layouts"),
            link("Families", "families"),
            link("Floor plans", "floor-plans"),
            link("Staffing", "staffing"),
            link("Business case", "business-cases"),
            link("Schedules", "schedules"),
        ],
        "Data": [*(tables[slug] for slug in _MAIN_TABLES), more],
        "Plant": [link("History", "history")],
    }
    if getattr(request.user, "can_edit", False):
        menu["Plant"] += [link("Import", "import"), link("Settings", "edit-plant")]
    return {"plant": plant, "menu": menu}
