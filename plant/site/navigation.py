"""The menu beside every page of a plant."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from plant.records.kinds import KINDS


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

    menu = {
        "": [link("Overview", "plant")],
        "Plan": [
            link("Cells", "layouts"),
            link("Floor plans", "floor-plans"),
            link("Families", "families"),
            link("Staffing", "staffing"),
            link("Schedules", "schedules"),
        ],
        # The list of machines leads to the obstacles, which few plants have.
        "Data": [
            link(kind.title, "records", kind.slug)
            for kind in KINDS.values()
            if kind.slug != "obstacles"
        ],
        "Plant": [link("History", "history")],
    }
    if getattr(request.user, "can_edit", False):
        menu["Plant"] += [link("Import", "import"), link("Settings", "edit-plant")]
    return {"plant": plant, "menu": menu}
