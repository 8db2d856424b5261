from typing import Any

from django import template

from scheduling.models import Schedule
from scheduling.services.dragging import revision_of
from scheduling.services.kept_moves import last_move

register = template.Library()


@register.simple_tag
def moves_in(schedule: Schedule) -> dict[str, Any]:
    """For an out-of-date schedule, `latest` is one whose steps can be moved, if there is any."""
    is_current = not schedule.out_of_date
    latest = None
    if not is_current:
        newest = schedule.plant.schedules.defer("summary", "rows").order_by("-snapshot", "-pk")[0]
        latest = None if newest.out_of_date else newest
    return {
        "are_possible": is_current,
        "latest": latest,
        "last": last_move(schedule),
        "revision": revision_of(schedule),
    }
