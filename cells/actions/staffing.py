from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404

from cells.exports import roster_table, staffing_tables
from cells.services.staffing import adopt_plan
from plant.models import Plant, Role
from plant.web.downloads import download
from plant.web.views.results import ResultPages

STAFFING_ACTIONS = ResultPages(
    noun="plan",
    related_name="staffingplans",
    list_url="staffing",
    adopted_message="{} is adopted. Engineers now see who works where.",
    tables=staffing_tables,
    adopt=adopt_plan,
    write_role=Role.MANAGER,
    read_role=Role.MANAGER,
)


def roster_download(plant: Plant, suffix: str) -> HttpResponseBase:
    adopted = get_object_or_404(plant.staffingplans, adopted=True)
    return download([roster_table(adopted)], f"{plant} - who works where", suffix)
