"""What a staffing plan's pages say, worked out from its stored details."""

from statistics import median
from typing import Any

from cells.staffing.problem import FULL_TIME_HOURS_A_WEEK
from plant.text import round_money

Json = dict[str, Any]

# Rows of each list that go on paper, so that a plan prints on two pages.
PRINTED = {"trainings": 10, "cells": 12, "absences": 8}
# The lists of people share these.
PRINTED_NAMES = 40
# A plant's middle contract is plainly for another period if its week lies outside these hours.
FEWEST_HOURS_A_WEEK = 14
MOST_HOURS_A_WEEK = 70
# Less than this would be shown as no hours at all, or as a gap of 0.0%.
LEAST_HOURS = 0.5
LEAST_GAP = 0.001
# Shares of paid hours.
FULLY_BOOKED = 0.9
THIN_SHARE = 0.25


def plan_context(details: Json) -> Json:
    people = details["people"]
    employed = [person for person in people if person["cell"]]
    costs = details["costs"]
    recurring = costs["salary"] + costs.get("overtime", 0)
    context = {
        "hires": [person for person in people if person["outcome"] == "hire"],
        "releases": [person for person in people if person["outcome"] == "release"],
        "idle": [person["operator"] for person in employed if not person["machines"]],
        "trainings": details.get("trainings") or _trainings(details),
        "headcount": len(employed),
        "recurring": recurring,
        "one_time": costs["training"] + costs["hiring"] + costs["firing"],
        "shown_gap": max(details["gap"], LEAST_GAP),
        "by_contract": details.get("pay") == "contract",
    }
    if context["by_contract"]:
        context |= _contract_context(details, recurring)
        lists = sum(bool(context[key]) for key in ("hires", "on_overtime", "releases", "idle"))
        context["printed"] = PRINTED | {"names": PRINTED_NAMES // max(lists, 1)}
    return context


def _trainings(details: Json) -> list[Json]:
    """For a plan that gives no reasons for them."""
    duties = details["assignments"]
    return [duty | {"cost": duty["training"]} for duty in duties if duty["needs_training"]]


def _contract_context(details: Json, recurring: float) -> Json:
    today = details.get("today")
    absences = details.get("absences") or []
    # Beside nobody's pay, every plan would look like a rise.
    saving = _shown_saving(today, recurring) if today and today["people"] else 0
    return {
        "saving": saving,
        "change": abs(saving),
        "options": _options(details),
        "on_overtime": [
            person for person in details["people"] if person["overtime_hours"] >= LEAST_HOURS
        ],
        "cell_hours": cell_hours(details["cells"]),
        "thin_cells": sum(_is_thin(cell) for cell in details["cells"]),
        "all_hours": _hours_of(details["cells"]),
        "missed": [row for row in absences if row["uncovered_hours"] >= LEAST_HOURS],
        "fully_booked": sum(_is_fully_booked(person) for person in details["people"]),
        "misfit": period_misfit(details["people"], details["period_days"]),
    }


def _shown_saving(today: Json, recurring: float) -> float:
    """From the rounded figures, so that it agrees with them on the page."""
    return round_money(today["cost"]) - round_money(recurring)


def _options(details: Json) -> list[Json]:
    titles = {"nobody_released": "With nobody released", "cheapest": "Cheapest"}
    options = [details[key] | {"title": title} for key, title in titles.items() if key in details]
    for option in options:
        if "refusal" not in option:
            option["change"] = abs(_shown_saving(details["today"], option["recurring"]))
    return options


def _is_fully_booked(person: Json) -> bool:
    available = person["available_hours"]
    return bool(available) and person["hours"] >= FULLY_BOOKED * available


def _is_thin(cell: Json) -> bool:
    """Whether one person is kept for a cell that has next to no work."""
    is_mostly_idle = cell["hours"] < THIN_SHARE * cell["paid_hours"]
    return is_mostly_idle and len(cell["operators"]) == 1 and not cell["shared"]


def _hours_of(cells: list[Json]) -> Json:
    needed = sum(cell["hours"] for cell in cells)
    paid = sum(cell["paid_hours"] for cell in cells)
    overtime = sum(cell["overtime_hours"] for cell in cells)
    idle = max(0, paid + overtime - needed)
    return {
        "needed": needed,
        "paid": paid,
        "overtime": overtime,
        "idle": idle,
        "idle_share": idle / (paid + overtime) if idle else 0,
    }


def cell_hours(cells: list[Json]) -> list[Json]:
    """The cells with the most idle hours first. Bars are shares of the longest."""
    rows = [cell | _hours_of([cell]) for cell in cells]
    longest = max((row["needed"] + row["idle"] for row in rows), default=0) or 1
    for row in rows:
        row["needed_bar"] = row["needed"] / longest
        row["idle_bar"] = row["idle"] / longest
    return sorted(rows, key=lambda row: -row["idle"])


def period_misfit(people: list[Json], period_days: float) -> Json | None:
    """The hours that plainly do not fit the period, and the days for which they are full time."""
    given = [person["available_hours"] for person in people if person["available_hours"]]
    if not given:
        return None
    hours = median(given)
    a_week = 7 * hours / period_days
    if FEWEST_HOURS_A_WEEK <= a_week <= MOST_HOURS_A_WEEK:
        return None
    return {"hours": hours, "a_week": a_week, "full_time_days": 7 * hours / FULL_TIME_HOURS_A_WEEK}
