"""How values read on pages. These filters are available in every template."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

from django import template

from plant import text
from plant.text import shown

# Longer times read better in the next larger unit.
_HOURS_FROM_MINUTES = 3 * 60
_DAYS_FROM_MINUTES = 48 * 60
_MONTHS_FROM_DAYS = 90
_DAYS_A_YEAR = 365
_PERIOD_NAMES = {1: "a day", 7: "a week", 365: "a year", 366: "a year"}

register = template.Library()
register.filter("counted", text.counted)
register.filter("listed", text.listed)
register.filter("shown", shown)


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
def rounded_money(value: float | Decimal | None, currency: str = "") -> str:
    """As a manager would say it: 7.50, 476, 3,680, 682,200, 1,235,000."""
    if value is None:
        return ""
    rounded = text.round_money(value)
    digits = f"{int(rounded):,}" if rounded.is_integer() else f"{rounded:.2f}"
    return f"{currency}\u00a0{digits}".strip()


@register.filter
def period(days: float | None) -> str:
    """'a year', '91 days'. Older results do not know theirs."""
    if not days:
        return "the demand's period"
    return _PERIOD_NAMES[int(days)] if days in _PERIOD_NAMES else text.counted(days, "day")


@register.filter
def about_days(days: float) -> str:
    """A time to wait, in the unit that suits it: '12 days', '5 months', '2.5 years'."""
    if days <= _MONTHS_FROM_DAYS:
        return text.counted(max(1, round(days)), "day")
    if days <= 2 * _DAYS_A_YEAR:
        return text.counted(round(12 * days / _DAYS_A_YEAR), "month")
    return text.counted(round(days / _DAYS_A_YEAR, 1), "year")


@register.filter
def duration(minutes: float | None) -> str:
    """95 min, 7 h 30 min, 3 d 4 h."""
    if minutes is None:
        return ""
    sign = "−" if minutes < 0 else ""
    minutes = abs(minutes)
    if minutes < _HOURS_FROM_MINUTES:
        return f"{sign}{text.amount(minutes, 1)} min"
    if minutes < _DAYS_FROM_MINUTES:
        hours, rest = divmod(round(minutes), 60)
        return f"{sign}{hours:,} h {rest} min" if rest else f"{sign}{hours:,} h"
    days, hours = divmod(round(minutes / 60), 24)
    return f"{sign}{days:,} d {hours} h" if hours else f"{sign}{days:,} d"


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ")
