"""How values read on pages. These filters are available in every template."""

from collections.abc import Iterable
from datetime import datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any

from django import template

from plant import text

register = template.Library()
register.filter("counted", text.counted)
register.filter("listed", text.listed)


@register.filter
def shown(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal):
        return f"{value:,.2f}" if value == round(value, 2) else f"{value.normalize():,f}"
    if isinstance(value, int | float):
        return text.amount(value, 4)
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], list) else ", ").join(map(shown, value))
    return str(value)


@register.filter
def amount(number: float | None, places: int = 0) -> str:
    return "" if number is None else text.amount(number, places)


@register.filter
def percent(ratio: float | None, places: int = 0) -> str:
    return "–" if ratio is None else f"{ratio:.{places}%}"


@register.filter
def first_of(items: Iterable[Any], count: int) -> list[Any]:
    return list(islice(items, count))


@register.filter
def money(value: float | Decimal | None, currency: str = "") -> str:
    return "" if value is None else f"{currency}\u00a0{value:,.2f}".strip()


@register.filter
def duration(minutes: float | None) -> str:
    """95 min, 7 h 30 min, 3 d 4 h."""
    if minutes is None:
        return ""
    sign, minutes = "−" * (minutes < 0), abs(minutes)
    if minutes < 180:
        return f"{sign}{text.amount(minutes, 1)} min"
    large, small = divmod(round(minutes), 60) if minutes < 2880 else divmod(round(minutes / 60), 24)
    units = ("h", "min") if minutes < 2880 else ("d", "h")
    return f"{sign}{large:,} {units[0]}" + f" {small} {units[1]}" * bool(small)


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ")
