"""How values read on pages. These filters are available in every template."""

from collections.abc import Iterable
from datetime import datetime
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
