from cells.exports.floor_plans import floor_plan_tables
from plant.web.views.results import ResultPages

FLOOR_PLAN_ACTIONS = ResultPages(
    noun="floor-plan",
    related_name="floorplans",
    list_url="floor-plans",
    adopted_message="{} is now the plant's floor plan.",
    tables=floor_plan_tables,
)
