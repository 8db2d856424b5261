"""Columns of logs and calendars, which play roles that no table of ours has, and their dates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import lru_cache

from plant.errors import InputError
from plant.files.columns import header_key
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.dates import date_orders_in, parse_moment, parse_time_of_day
from plant.files.parsing.values import Cell, Rows, as_text
from plant.files.recognising.column_meanings import ROWS_SAMPLED, labels_of
from plant.files.report import Ambiguous
from plant.text import code_key

BLANKS = ("", "-", "–", "—", "n/a", "#n/a", "null", "none", "nan")
# Titles above a header rarely take more rows than this.
ROWS_SEARCHED = 12
_WEEKDAYS = (
    "monday montag",
    "tuesday dienstag",
    "wednesday mittwoch",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
_MOST_CELLS_REMEMBERED = 100_000
_SURELY_DECIMAL = re.compile(r"\d\d?[.,]([6-9]\d|\d{3,})")
_HOURS = re.compile(r"\d\d?([.,]\d+)?")
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\.?)?", re.I)
_DATE_AND_CLOCK = re.compile(rf"(?P<date>.{{6,}}?)[ T,]+(?P<clock>{_CLOCK.pattern})", re.I)


def keys_of(words: str, before: str = "", after: str = "") -> list[str]:
    """Header keys of the words, the surest first, alone and with any word before and after."""
    return [
        header_key(f"{prefix}{word}{suffix}")
        for word in words.split(",")
        for prefix in ["", *before.split(",")]
        for suffix in ["", *after.split(",")]
    ]


CODE_WORDS = "id, no, nr, num, number, code, nummer, name, desc, description"
_START = "start, begin, started, starting, from, clock in, clock on, time in, time on, beginn, von"
_END = (
    "end, complete, completed, completion, finish, finished, ended, ending, stop, to, until, "
    "clock out, clock off, time out, time off, ende, bis"
)
_ACTUAL = "actual, act, ist, shift, job, operation, execution, actual execution, time"
_WHEN = "timestamp, date time, time, at, on, ts, dt, zeit, uhrzeit, zeitpunkt"
MACHINE_KEYS = keys_of(
    "machine, work center, work centre, work ctr, workstation, work station, wc, equipment, "
    "station, asset, maschine, arbeitsplatz, arbpl, resource, org resource, resource group, "
    "resource grp",
    after=CODE_WORDS,
)
PERSON_KEYS = keys_of(
    "operator, worker, employee, emp, personnel, person, staff, associate, technician, machinist, "
    "team member, badge, mitarbeiter, werker, bediener, personal, pernr",
    after=CODE_WORDS,
)
# The roles of whatever happens on a machine from one time to another.
TIMED_ROLES = {
    "machine": MACHINE_KEYS,
    "operator": PERSON_KEYS,
    "start": [*keys_of(_START, _ACTUAL, _WHEN), "isdz", "in"],
    "end": [*keys_of(_END, _ACTUAL, _WHEN), "iedz", "out", "timetimestamp"],
    "start_date": [*keys_of(_START, f"{_ACTUAL}, date", "date, datum"), "isdd"],
    "end_date": [*keys_of(_END, f"{_ACTUAL}, date", "date, datum"), "iedd"],
    "date": keys_of("date, datum, day", "work, shift, posting, report, production, labor, log"),
    "reason": keys_of("reason, cause, grund", "downtime, stop", CODE_WORDS),
}
# For each header key, its role and how much doubt there is about it.
Vocabulary = dict[str, tuple[str, int]]


def vocabulary_of(roles: Mapping[str, list[str]]) -> Vocabulary:
    vocabulary: Vocabulary = {}
    for role, keys in roles.items():
        for doubt, key in enumerate(keys):
            vocabulary.setdefault(key, (role, doubt))
    return vocabulary


def is_named(sheet: Sheet, pattern: str) -> bool:
    return bool(re.search(pattern, sheet.name.casefold()))


def cell_at(cells: list[Cell], index: int | None) -> Cell:
    return "" if index is None or index >= len(cells) else cells[index]


@dataclass(frozen=True)
class Roles:
    """A header row, with the index of the column that plays each role."""

    row: int
    labels: list[str]
    columns: dict[str, int]

    def cell(self, cells: list[Cell], role: str) -> Cell:
        return cell_at(cells, self.columns.get(role))

    def label(self, role: str) -> str:
        return f"'{self.labels[self.columns[role]]}'"

    def body(self, sheet: Sheet) -> Rows:
        return sheet.rows[self.row + 1 :]

    def sample(self, sheet: Sheet) -> list[list[Cell]]:
        return [cells for _, cells in sheet.rows[self.row + 1 : self.row + 1 + ROWS_SAMPLED]]

    def distinct(self, sheet: Sheet, *roles: str) -> set[Cell]:
        indexes = [self.columns[role] for role in roles if role in self.columns]
        return {cell_at(cells, index) for index in indexes for _, cells in self.body(sheet)}


def roles_at(sheet: Sheet, row: int, vocabulary: Vocabulary, options: ReadOptions) -> Roles:
    """Each role goes to its surest heading. What the user has said of a column comes first."""
    _, cells = sheet.rows[row]
    labels = labels_of(cells)
    chosen = {code_key(label): meaning for label, meaning in options.columns.items()}
    claims = []
    for index, label in enumerate(labels):
        meaning = chosen.get(code_key(label))
        if claim := vocabulary.get(header_key(label if meaning is None else meaning)):
            role, doubt = claim
            claims.append((meaning is None, doubt, index, role))
    columns: dict[str, int] = {}
    for _, _, index, role in sorted(claims):
        columns.setdefault(role, index)
    # With no time beside it, 'Start date' holds the time too.
    for role in ("start", "end"):
        if role not in columns and f"{role}_date" in columns:
            columns[role] = columns.pop(f"{role}_date")
    return Roles(row, labels, columns)


@lru_cache(maxsize=_MOST_CELLS_REMEMBERED, typed=True)
def clock_in(cell: Cell) -> timedelta | None:
    """The time since midnight, if the cell holds a time of day and no date."""
    if isinstance(cell, datetime):
        return None
    if match := _CLOCK.fullmatch(as_text(cell)):
        hour, minute, second, half = match.groups()
        hours = int(hour) % 12 + (12 if half in "pP" else 0) if half else int(hour)
        clock = timedelta(hours=hours, minutes=int(minute), seconds=int(second or 0))
        return clock if clock <= timedelta(days=1) else None
    if isinstance(cell, str) and len(cell) > len("06:00:00 a.m."):
        return None
    try:
        parsed = parse_time_of_day(cell)
    except InputError:
        return None
    return timedelta(hours=parsed.hour, minutes=parsed.minute)


def _are_decimal_hours(cells: set[Cell]) -> bool:
    """Some time clocks write 7.75 for 07:45, which proves that 6.50 is half past six."""
    texts = (as_text(cell) for cell in cells if not isinstance(cell, float) or cell >= 1)
    return any(_SURELY_DECIMAL.fullmatch(text) for text in texts)


class Moments:
    """Reads rows' starts and ends, with date and time in one cell or two. None if unreadable."""

    def __init__(self, sheet: Sheet, roles: Roles, options: ReadOptions) -> None:
        self.roles = roles
        self.time_zone = options.time_zone
        self.date_order = options.date_order
        dated = roles.distinct(sheet, "start", "end", "start_date", "end_date", "date")
        proved = date_orders_in(dated)
        if len(proved) == 1 and self.date_order != "year-first":
            self.date_order = proved.pop()
        self.has_decimal_hours = _are_decimal_hours(roles.distinct(sheet, "start", "end"))
        self.parsed = lru_cache(maxsize=_MOST_CELLS_REMEMBERED)(self._parsed)

    def _parsed(self, cell: Cell) -> datetime | None:
        try:
            return parse_moment(cell, self.date_order, self.time_zone)
        except Ambiguous:
            raise
        except InputError:
            return None

    def _clock(self, cell: Cell) -> timedelta | None:
        if self.has_decimal_hours and _HOURS.fullmatch(text := as_text(cell)):
            return timedelta(hours=float(text.replace(",", ".")))
        return clock_in(cell)

    def at(self, cell: Cell, day: datetime | None) -> datetime | None:
        # Few timestamps repeat, but their dates do, and parsing a date is slow.
        if isinstance(cell, str) and (match := _DATE_AND_CLOCK.fullmatch(cell)):
            day = self.parsed(match["date"])
            cell = match["clock"]
        clock = self._clock(cell)
        if clock is None:
            return self.parsed(cell)
        return datetime.combine(day, time()) + clock if day else None

    def day(self, cells: list[Cell]) -> datetime | None:
        return self.parsed(self.roles.cell(cells, "start_date") or self.roles.cell(cells, "date"))

    def start(self, cells: list[Cell]) -> datetime | None:
        return self.at(self.roles.cell(cells, "start"), self.day(cells))

    def end(self, cells: list[Cell], start: datetime) -> datetime | None:
        """An end with no date is on the day of the start, even if that puts it before the start."""
        day = self.parsed(self.roles.cell(cells, "end_date")) or start
        return self.at(self.roles.cell(cells, "end"), day)

    def end_has_no_date(self, cells: list[Cell]) -> bool:
        is_clock = self._clock(self.roles.cell(cells, "end")) is not None
        return is_clock and self.roles.cell(cells, "end_date") == ""


def has_time_of_day(cell: Cell) -> bool:
    """Whether it is more than a date. A spreadsheet may hold either as a number of days."""
    if isinstance(cell, datetime):
        return cell.time() != time()
    if isinstance(cell, float):
        return not cell.is_integer()
    return bool(
        re.search(r"\d:\d\d|^\d+[.,]\d+$|\d ?[ap]m", as_text(cell).casefold()) or clock_in(cell)
    )


def weekday_of(heading: str) -> int | None:
    """Monday is 0. In English or German, whole or cut to two letters or more."""
    key = header_key(heading)
    for number, names in enumerate(_WEEKDAYS):
        if len(key) > 1 and any(name.startswith(key) for name in names.split()):
            return number
    return None
