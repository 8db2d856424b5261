from cells.exports import layout_tables
from plant.web.views.results import ResultPages

LAYOUT_ACTIONS = ResultPages(
    noun="layout",
    related_name="layouts",
    list_url="layouts",
    adopted_message="{} is now the plant's layout, for new parts, staffing and schedules.",
    tables=layout_tables,
)
