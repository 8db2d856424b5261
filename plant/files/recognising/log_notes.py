"""What was derived from a shop-floor log, and how, in words."""

from plant.files.recognising.log_reports import Log, Work
from plant.files.recognising.roles import Roles
from plant.text import counted, listed

_MINUTES_IN_DAY = 24 * 60
_ROLE_NAMES = {
    "start_date": "start's date",
    "end_date": "end's date",
    "pieces": "pieces made",
    "ordered": "order's quantity",
    "type": "kind of report",
}
_NOT_USED = ("planned", "due", "reason")


def _on_columns(roles: Roles) -> str:
    used = {role: index for role, index in roles.columns.items() if role not in _NOT_USED}
    meanings = [
        f"{roles.label(role)} as the {_ROLE_NAMES.get(role, role)}"
        for role in sorted(used, key=lambda role: used[role])
    ]
    note = f"read {listed(meanings, most=len(meanings))}."
    unread = [f"'{label}'" for at, label in enumerate(roles.labels) if at not in used.values()]
    return f"{note} Not read: {listed(unread)}." if unread else note


def _on_method(log: Log, roles: Roles, part_count: int) -> list[str]:
    reports = log.reports
    first = min(report.start for report in reports).date()
    last = max(report.start for report in reports).date()
    notes = [
        f"routings for {counted(part_count, 'part')} were derived from "
        f"{counted(len(reports), 'report')} on {counted(len(log.orders), 'order')}. A route has "
        "the steps that at least half of the part's orders took, in their usual order. Several "
        "reports of one step are one step.",
        "a run time is the time from start to end, breaks included, over the pieces made: the "
        "median of the part's orders.",
        f"demand is the sum of a part's orders from {first} to {last}, and the lot size their "
        f"median. Set the planning period to {counted((last - first).days + 1, 'day')} to match.",
    ]
    if setups := sum(report.work is Work.SETUP for report in reports):
        notes.append(f"setup times are from {counted(setups, 'report')} marked S or setup.")
    else:
        notes.append("no report is marked as a setup, so the run times include any setting up.")
    if without_part := sum(not any(each.part for each in its) for its in log.orders.values()):
        notes.append(f"with no part named, {counted(without_part, 'order')} became parts.")
    if not roles.columns.keys() & {"pieces", "ordered"}:
        notes.append("no column gives quantities, so each order counts as one piece.")
    if "operator" in roles.columns:
        notes.append("each worker is qualified on the machines that they reported work on.")
    return notes


def _on_rows(log: Log, roles: Roles) -> list[str]:
    reports = log.reports
    runs = [report for report in reports if report.work is Work.RUN and "pieces" in roles.columns]
    lines_by_fate = {
        "left out, with no order, machine or readable start": log.unplaced,
        "left out, repeating an earlier row": log.repeated,
        "of rework left out of routes and times": [
            report.line for report in reports if report.work is Work.REWORK
        ],
        "of breakdowns or waiting left out": [
            report.line for report in reports if report.work is Work.STOP
        ],
        "with no end after the start, counted for routes but not for times": [
            report.line for report in reports if not report.minutes
        ],
        "with no readable quantity, taken as time in which no piece was finished": [
            report.line for report in runs if report.pieces is None
        ],
        "longer than a day, which may overstate the times of parts with few orders": [
            report.line for report in reports if (report.minutes or 0) > _MINUTES_IN_DAY
        ],
    }
    return [
        f"{counted(len(lines), 'row')} {fate} (line {listed(sorted(lines))})."
        for fate, lines in lines_by_fate.items()
        if lines
    ]


def notes_on(log: Log, roles: Roles, part_count: int) -> list[str]:
    return [_on_columns(roles), *_on_method(log, roles, part_count), *_on_rows(log, roles)]
