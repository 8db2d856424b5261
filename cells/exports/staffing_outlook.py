"""The tables that only a plan by contract has: against today, and if things change."""

from typing import Any

from plant.files.write import OutTable

Json = dict[str, Any]

OPTION_COLUMNS = [
    "option",
    "period_days",
    "demand_scale",
    "people",
    "recurring",
    "one_time",
    "total_cost",
    "saving",
    "payback_days",
    "is_this_plan",
    "can_cover",
    "refusal",
]
TRAINING_COLUMNS = ["operator", "machine", "cell", "hours", "cost", "why"]
DEMAND_COLUMNS = [
    "scale",
    "people",
    "hires",
    "overtime_hours",
    "recurring",
    "total_cost",
    "refusal",
]
ABSENCE_COLUMNS = ["operator", "name", "cell", "uncovered_hours", "remedy_cost", "uncovered_after"]


def outlook_tables(details: Json) -> list[OutTable]:
    if not details.get("today"):
        return []
    first_short = [details["first_short"]] if details.get("first_short") else []
    absences = details.get("absences") or []
    uncovered = [{"away": away["operator"], **row} for away in absences for row in away["machines"]]
    remedies = [{"away": away["operator"], **row} for away in absences for row in away["remedy"]]
    return [
        _table("against today", OPTION_COLUMNS, _options(details)),
        _table("short today", ["machine", "hours"], details["today"]["short"]),
        _table("trainings", TRAINING_COLUMNS, details.get("trainings") or []),
        _table("if demand changes", DEMAND_COLUMNS, details.get("demand") or []),
        _table("first to run short", ["scale", "machine", "cell", "kind"], first_short),
        _table("if someone is away", ABSENCE_COLUMNS, absences),
        _table("hours uncovered", ["away", "machine", "hours"], uncovered),
        _table("training for cover", ["away", "operator", "machine", "cost"], remedies),
    ]


def _options(details: Json) -> list[Json]:
    today = details["today"]
    rows = [today | {"option": "today", "recurring": today["cost"], "total_cost": today["cost"]}]
    for key in ("nobody_released", "cheapest"):
        if details.get(key):
            rows.append(details[key] | {"option": key.replace("_", " ")})
    basis = {key: details[key] for key in ("period_days", "demand_scale")}
    return [row | basis for row in rows]


def _table(name: str, header: list[str], records: list[Json]) -> OutTable:
    """A record leaves blank what it lacks: a refusal has no figures."""
    return OutTable(name, header, [[record.get(key) for key in header] for record in records])
