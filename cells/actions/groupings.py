from cells.exports import grouping_tables
from cells.services.upkeep import adopt_grouping
from plant.web.views.results import ResultPages

GROUPING_ACTIONS = ResultPages(
    noun="grouping",
    related_name="groupings",
    list_url="families",
    adopted_message="New parts now go into these families.",
    tables=grouping_tables,
    adopt=adopt_grouping,
)
