"""The rows of a shop-floor log as reports of work."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import Enum
from functools import cache

from plant.errors import InputError
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.values import NO, Cell, as_text, decimal_marks_in, parse_number
from plant.files.recognising.roles import BLANKS, Moments, Roles, has_time_of_day
from plant.files.report import Ambiguous
from plant.text import code_key

_SETUP = re.compile(r"\b(set[ -]?up|setting|change[ -]?over|rüst\w*|einrichten)\b")
_KIND_OF_WORK = re.compile(rf"{_SETUP.pattern}|^(run|running|production)$", re.IGNORECASE)
_REWORK = re.compile(r"\b(re-?work|nacharbeit)\b")
_STOP = re.compile(
    r"break(down)?|down ?(time)?|idle|wait(ing)?|pause|maintenance|stop(page)?|störung|indirect"
)
# On a twelve-hour clock, 11:00 to 1:30 is more likely over lunch than through the night.
_FIRST_AFTERNOON_HOUR = 13


class Work(Enum):
    RUN = "run"
    SETUP = "setup"
    REWORK = "rework"
    STOP = "stop"


_REPORT_LETTERS = {"s": Work.SETUP, "b": Work.STOP}


@dataclass(slots=True)
class WorkReport:
    """One row. `minutes` is None without a usable end, and `pieces` without a quantity."""

    line: int
    start: datetime
    minutes: float | None
    machine: str
    work: Work
    part: str
    step: str
    operation: str
    worker: str
    pieces: float | None
    ordered: float | None


@dataclass
class Log:
    """`orders` has each order's reports, earliest first. The lists have lines left out."""

    orders: dict[str, list[WorkReport]] = field(default_factory=dict)
    unplaced: list[int] = field(default_factory=list)
    repeated: list[int] = field(default_factory=list)

    @property
    def reports(self) -> list[WorkReport]:
        return [report for reports in self.orders.values() for report in reports]


def _work_of(report_type: str, activity: str, rework: str) -> Work:
    words = f"{report_type} {activity}".casefold()
    if rework.casefold() not in ("", "0", *NO) or _REWORK.search(words):
        return Work.REWORK
    if _STOP.fullmatch(report_type.casefold()) or _STOP.fullmatch(activity.casefold()):
        return Work.STOP
    if _SETUP.search(words):
        return Work.SETUP
    return _REPORT_LETTERS.get(report_type.casefold(), Work.RUN)


def _operation_of(activity: str, machine: str) -> str:
    """'Turning - Machine 4' and 'Turning setup' are both turning."""
    operation, _, place = activity.rpartition(" - ")
    if operation and code_key(place) in code_key(machine):
        activity = operation
    return _KIND_OF_WORK.sub("", activity).strip(" -:()")


def starts_have_clock(sheet: Sheet, roles: Roles) -> bool:
    """Dates alone give routes, but no times."""
    return any(has_time_of_day(roles.cell(cells, "start")) for cells in roles.sample(sheet))


class _ReportReader:
    def __init__(self, sheet: Sheet, roles: Roles, options: ReadOptions) -> None:
        self.roles = roles
        self.moments = Moments(sheet, roles, options)
        self.has_clock = starts_have_clock(sheet, roles)
        marks = decimal_marks_in(roles.distinct(sheet, "pieces", "ordered"))
        self.decimal = marks.pop() if len(marks) == 1 else options.decimal
        if not self.decimal and sheet.separator == ",":
            self.decimal = "point"
        self.spellings: dict[tuple[str, str], str] = {}
        # A log repeats the same few values many times.
        self.code = cache(self._code)
        self.number = cache(self._number)
        self.work_of = cache(_work_of)
        self.operation_of = cache(_operation_of)

    def _code(self, role: str, cell: Cell) -> str:
        """In its first spelling, so that codes compare as they are."""
        text = as_text(cell)
        if text.casefold() in BLANKS:
            return ""
        return self.spellings.setdefault((role, code_key(text)), text)

    def _number(self, cell: Cell) -> float | None:
        try:
            return parse_number(cell, self.decimal)
        except Ambiguous:
            raise
        except InputError:
            return None

    def text(self, cells: list[Cell], role: str) -> str:
        return self.code(role, self.roles.cell(cells, role))

    def _minutes(self, cells: list[Cell], start: datetime) -> float | None:
        end = self.moments.end(cells, start)
        if end is None or not self.has_clock:
            return None
        if end < start and self.moments.end_has_no_date(cells):
            if start.hour < _FIRST_AFTERNOON_HOUR:
                return None
            end += timedelta(days=1)
        return (end - start).total_seconds() / 60 if end >= start else None

    def report(self, line: int, cells: list[Cell], start: datetime, machine: str) -> WorkReport:
        activity = self.text(cells, "activity")
        return WorkReport(
            line=line,
            start=start,
            minutes=self._minutes(cells, start),
            machine=machine,
            work=self.work_of(self.text(cells, "type"), activity, self.text(cells, "rework")),
            part=self.text(cells, "part"),
            step=self.text(cells, "step"),
            operation=self.operation_of(activity, machine),
            worker=self.text(cells, "operator"),
            pieces=self.number(self.roles.cell(cells, "pieces")),
            ordered=self.number(self.roles.cell(cells, "ordered")),
        )


def read_log(sheet: Sheet, roles: Roles, options: ReadOptions) -> Log:
    reader = _ReportReader(sheet, roles, options)
    log = Log()
    seen = set()
    for line, cells in roles.body(sheet):
        order = reader.text(cells, "order")
        machine = reader.text(cells, "machine")
        start = reader.moments.start(cells)
        if not (order and machine and start):
            log.unplaced.append(line)
        elif (fingerprint := hash(tuple(cells))) in seen:
            log.repeated.append(line)
        else:
            seen.add(fingerprint)
            log.orders.setdefault(order, []).append(reader.report(line, cells, start, machine))
    for reports in log.orders.values():
        reports.sort(key=lambda report: (report.start, report.minutes or 0))
    return log
