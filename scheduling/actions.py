"""What pages and API routes both do with a stored schedule: publish, rename, delete and export it."""

from plant.web.views.results import ResultPages
from scheduling.exports import schedule_tables
from scheduling.services.kept_moves import delete_schedule

SCHEDULE_ACTIONS = ResultPages(
    noun="schedule",
    related_name="schedules",
    list_url="schedules",
    adopted_message="{} is published.",
    tables=schedule_tables,
    delete=delete_schedule,
)
