from datetime import date

from django import template
from django.urls import reverse

from plant.text import listed
from scheduling.charts.bars import why_address
from scheduling.engine.explain.people import crew_names
from scheduling.engine.explain.placement import moment_text
from scheduling.engine.operations import Operation
from scheduling.models import Schedule

register = template.Library()


@register.filter
def on(minutes: float | None, schedule: Schedule) -> str:
    """A time of a schedule: on the plant's clock or, where nothing has a date, in minutes."""
    if minutes is None:
        return ""
    return moment_text(minutes, schedule.clock, schedule.is_dated)


@register.filter
def in_hours(minutes: float) -> float:
    return minutes / 60


@register.filter
def named(codes: list[str], most: int) -> str:
    return listed(codes, most)


@register.filter
def crew(op: Operation) -> str:
    return ", then ".join(crew_names(op))


@register.simple_tag
def time_on(schedule: Schedule, minutes: float, day: date) -> str:
    """On a sheet for one day, only the times of other days need their date."""
    wall = schedule.clock.wall(minutes)
    if schedule.is_dated and wall.date() == day:
        return f"{wall:%H:%M}"
    return on(minutes, schedule)


@register.simple_tag
def why_url(schedule: Schedule, order: str, step: float | None = None) -> str:
    return why_address(reverse("why", args=[schedule.plant_id, schedule.pk]), order, step)
