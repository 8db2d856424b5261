from django import template

from plant.text import amount
from scheduling.models import Schedule

register = template.Library()


@register.filter
def on(minutes: float | None, schedule: Schedule) -> str:
    """A time of a schedule: on the plant's clock or, where nothing has a date, in minutes."""
    if minutes is None:
        return ""
    if not schedule.is_dated:
        return f"{amount(minutes)} min"
    wall = schedule.clock.wall(minutes)
    year = "" if wall.year == schedule.start.year else f" {wall.year}"
    return f"{wall:%a} {wall.day} {wall:%b}{year} {wall:%H:%M}"
