"""Times, shares, changes and money as a manager would say them."""

from cells.business.result import Outcome
from plant.calendars import DAY
from plant.text import amount, counted, round_money

UNKNOWN = "not known"
DAYS_A_YEAR = 365.0
LONGEST_PAYBACK_TOLD = 50
NOISE = "within the noise"


def percent(share: float) -> str:
    return f"{amount(100 * share, 1 if abs(share) < 0.01 else 0)}%"


def rough(number: float) -> str:
    return amount(number, 1 if abs(number) < 100 else 0)


def duration(minutes: float | None) -> str:
    if minutes is None:
        return UNKNOWN
    if abs(minutes) >= 2 * DAY:
        return f"{rough(minutes / DAY)} days"
    if abs(minutes) >= 120:
        return f"{rough(minutes / 60)} hours"
    return f"{rough(minutes)} min"


def people(count: float) -> str:
    return counted(count, "person", "people")


def change(today: float | None, after: float | None, outcome: Outcome) -> str:
    """'18% less', '2.4 times as much'."""
    if today is None or after is None:
        return ""
    if after == today:
        return "no change"
    if outcome == Outcome.NOISE:
        return NOISE
    if not today:
        return "more"
    if after >= 2 * today:
        return f"{rough(after / today)} times as much"
    return f"{percent(abs(after / today - 1))} {'less' if after < today else 'more'}"


def money(value: float, currency: str) -> str:
    rounded = round_money(abs(value))
    digits = f"{int(rounded):,}" if rounded.is_integer() else f"{rounded:.2f}"
    sign = "\u2212" if value < 0 and rounded else ""
    return sign + f"{currency}\u00a0{digits}".strip()


def payback(years: float | None) -> str:
    if years is None:
        return "never"
    if not years:
        return "at once"
    if years > LONGEST_PAYBACK_TOLD:
        return f"over {LONGEST_PAYBACK_TOLD} years"
    if years < 2:
        return counted(max(1, round(12 * years)), "month")
    return counted(round(years, 1 if years < 10 else 0), "year")


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
