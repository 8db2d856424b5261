"""A plan in lines of text, for the command."""

from collections.abc import Iterator
from typing import Any

from plant.text import amount, counted, listed

MOST_NAMES = 100
MOST_ABSENCES = 5
# A smaller gap would be shown as 0.0%.
LEAST_GAP_SHOWN = 0.001
ALTERNATIVES = {"nobody_released": "With nobody released", "cheapest": "Cheapest"}

Row = dict[str, Any]


def summary(plan: Row) -> Iterator[str]:
    if "today" in plan:
        yield from _lead(plan)
    yield from _costs(plan)
    for cell in plan["cells"]:
        yield f"\n{cell['name']}: {', '.join(cell['machines'])}"
        for duty in plan["assignments"]:
            if duty["cell"] == cell["name"]:
                yield _duty_line(duty)
    for outcome in ("hire", "release"):
        named = [person["operator"] for person in plan["people"] if person["outcome"] == outcome]
        yield f"\n{outcome.capitalize()}: {listed(named, MOST_NAMES) or 'nobody'}"
    if "today" in plan:
        yield from _actions(plan)
        yield from _demand(plan)
        yield from _absences(plan["absences"])
    yield from plan["notes"]


def _people(count: int) -> str:
    return counted(count, "person", "people")


def _hours(hours: float) -> str:
    return f"{amount(hours, 0 if hours >= 10 else 2)} h"


def _percent(scale: float) -> str:
    return f"{amount(100 * scale, 1)}%"


def _lead(plan: Row) -> Iterator[str]:
    today = plan["today"]
    demand = "" if plan["demand_scale"] == 1 else f", at {_percent(plan['demand_scale'])} of demand"
    yield f"For a period of {counted(plan['period_days'], 'day')}{demand}:"
    yield f"  Today: {today['cost']:,.0f} for {_people(today['people'])}.{_cover(today)}"
    for key, title in ALTERNATIVES.items():
        if key in plan:
            yield f"  {title}: {_alternative(plan[key])}"
    yield ""


def _cover(today: Row) -> str:
    if today["can_cover"] is None:
        return ""
    if today["can_cover"]:
        return " They can cover the work."
    short = [
        f"{row['machine']} lacks "
        + (_hours(row["hours"]) if row["hours"] else counted(row["operators"], "operator"))
        for row in today["short"]
    ]
    return f" They cannot cover the work: {listed(short)}."


def _alternative(figures: Row) -> str:
    if "refusal" in figures:
        return " ".join(figures["refusal"].splitlines())
    text = f"{figures['recurring']:,.0f} for {_people(figures['people'])}"
    if saving := round(figures["saving"]):
        text += f", {abs(saving):,} {'less' if saving > 0 else 'more'} than today"
    if figures["one_time"]:
        text += f", and {figures['one_time']:,.0f} once"
    if figures["payback_days"]:
        text += f", paid back in {counted(figures['payback_days'], 'day')}"
    return f"{text}. This is the plan below." if figures["is_this_plan"] else f"{text}."


def _costs(plan: Row) -> Iterator[str]:
    # The paper's examples are small enough for their cents to matter.
    places = 0 if plan["pay"] == "contract" else 2
    costs = ", ".join(f"{kind} {value:,.{places}f}" for kind, value in plan["costs"].items())
    yield f"Staffing costs {plan['total_cost']:,.{places}f}: {costs}."
    objective = f"Objective {plan['objective']:,.{places}f} ({plan['status']})"
    if plan["status"] == "optimal":
        yield f"{objective}."
    else:
        yield f"{objective}, within {max(plan['gap'], LEAST_GAP_SHOWN):.1%} of its bound."
    if saving := round(plan.get("sequential", {}).get("saving") or 0, places):
        yield f"Deciding cells and staff together saves {saving:,.{places}f} on the objective."


def _duty_line(duty: Row) -> str:
    line = f"  {duty['operator']} on {duty['machine']}: {duty['hours']:,.1f} h"
    return f"{line}, after training" if duty["needs_training"] else line


def _actions(plan: Row) -> Iterator[str]:
    if plan["trainings"]:
        yield "\nTrain:"
    for row in plan["trainings"]:
        yield f"  {row['operator']} on {row['machine']}, for {row['cost']:,.0f}. {row['why']}"
    overtime = [
        f"{person['operator']} {_hours(person['overtime_hours'])}"
        for person in plan["people"]
        if round(person["overtime_hours"], 2)
    ]
    if overtime:
        yield f"\nOvertime: {listed(overtime, MOST_NAMES)}"


def _demand(plan: Row) -> Iterator[str]:
    if plan["demand"] or plan["first_short"]:
        yield "\nIf demand changes:"
    for row in plan["demand"]:
        if "refusal" in row:
            yield f"  {_percent(row['scale'])}: {' '.join(row['refusal'].splitlines())}"
        else:
            cost = f"{row['total_cost']:,.0f} in all"
            yield f"  {_percent(row['scale'])}: {cost}, with {_people(row['people'])}"
    if short := plan["first_short"]:
        what = "its own hours" if short["kind"] == "machine" else "people"
        yield f"  At {_percent(short['scale'])}, {short['machine']} runs short of {what}."


def _absences(absences: list[Row]) -> Iterator[str]:
    worst = [row for row in absences if row["uncovered_hours"]][:MOST_ABSENCES]
    yield "\nIf someone is away, at worst:" if worst else "\nAny one absence can be covered."
    for row in worst:
        line = f"  {row['operator']}: {_hours(row['uncovered_hours'])} uncovered."
        if row["remedy"]:
            who = listed([f"{each['operator']} on {each['machine']}" for each in row["remedy"]])
            left = _hours(row["uncovered_after"])
            line += f" Training {who}, for {row['remedy_cost']:,.0f}, leaves {left}."
        elif row["remedy_cost"] is not None:
            line += " No training in their cell would mend it."
        yield line
