from django import template
from django.urls import reverse

from scheduling.charts.bars import why_address
from scheduling.engine.explain.placement import moment_text
from scheduling.models import Schedule

register = template.Library()


@register.filter
def on(minutes: float | None, schedule: Schedule) -> str:
    """A time of a schedule: on the plant's clock or, where nothing has a date, in minutes."""
    if minutes is None:
        return ""
    return moment_text(minutes, schedule.clock, schedule.is_dated)


@register.simple_tag
def why_url(schedule: Schedule, order: str, step: float | None = None) -> str:
    return why_address(reverse("why", args=[schedule.plant_id, schedule.pk]), order, step)
