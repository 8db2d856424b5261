from django.http import HttpResponseBase

from cells.charts.floor_plan import cell_colours, drawing, unit_names
from cells.exports.floor_plans import floor_plan_tables
from cells.models import FloorPlan
from cells.services.floor_plans import cell_names, result_of
from plant.accounts.access import Request
from plant.models import Plant, User
from plant.web.downloads import attachment, download
from plant.web.views.results import ResultPages


def stored_drawing(floor_plan: FloorPlan) -> str:
    result = result_of(floor_plan)
    cells = cell_names(floor_plan)
    return drawing(result.site, result.places, cell_order=cells, title=floor_plan.name)


def _dxf(floor_plan: FloorPlan) -> bytes:
    # Importing ezdxf is slow, and every command would wait for it.
    from cells.exports.floor_plan_dxf import dxf_bytes

    result = result_of(floor_plan)
    colours = cell_colours(result.site, cell_names(floor_plan))
    return dxf_bytes(result.site, result.places, unit_names(result.site), colours)


def floor_plan_download(floor_plan: FloorPlan, suffix: str, user: User) -> HttpResponseBase:
    """`suffix` is dxf or svg for the drawing, and xlsx or csv for the moves."""
    name = f"{floor_plan.plant} - {floor_plan}"
    if suffix == "dxf":
        return attachment(_dxf(floor_plan), name, suffix)
    if suffix == "svg":
        return attachment(stored_drawing(floor_plan).encode(), name, suffix)
    return download(floor_plan_tables(floor_plan, user.can_see_money), name, suffix)


class FloorPlanPages(ResultPages):
    def _export(self, request: Request, plant: Plant, pk: int, suffix: str) -> HttpResponseBase:
        return floor_plan_download(self._find(plant, pk), suffix, request.user)


FLOOR_PLAN_ACTIONS = FloorPlanPages(
    noun="floor-plan",
    related_name="floorplans",
    list_url="floor-plans",
    adopted_message="{} is now the plant's floor plan.",
    tables=floor_plan_tables,
)
