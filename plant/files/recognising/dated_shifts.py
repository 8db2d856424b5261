"""Shifts with a row for each date, rewritten as a weekly pattern with closures."""

from collections import Counter, defaultdict
from datetime import datetime, time, timedelta
from functools import partial

from plant.data import DAYS
from plant.errors import InputError
from plant.files.columns import CLOSURES, SHIFTS
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.dates import parse_moment
from plant.files.parsing.values import Cell, Rows, as_text, quoted
from plant.files.recognising.candidates import Candidate, Context, Strength
from plant.files.recognising.roles import (
    ROWS_SEARCHED,
    Moments,
    Roles,
    clock_in,
    is_named,
    roles_at,
)
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.recognising.weekday_shifts import (
    DAY_OFF,
    SHIFT_COLUMNS,
    SHIFT_VOCABULARY,
    is_about_work_done,
    own_spans,
    owner_in,
)
from plant.files.report import Ambiguous, Place, Report
from plant.text import code_key, counted, listed

_ABOUT = "shifts, with a row for each date"
_DAY = timedelta(days=1)
_HALF_DAY = timedelta(hours=12)
_CLOSURE_COLUMNS = ["start", "end", "reason"]
_REASON = "Not in the dated shifts"
# More dates than these between the first and the last point to a mistyped year.
_MOST_DAYS = 5 * 366
_WORKING_WEEK = 5
_Span = tuple[datetime, datetime]
# A shift of the week: its weekday, its start after midnight and its length.
_Weekly = tuple[int, timedelta, timedelta]


def _midnight(moment: datetime) -> datetime:
    return datetime.combine(moment, time())


def _span_of(day: datetime | None, start: Cell, end: Cell, moments: Moments, clock: str) -> _Span:
    begins = moments.at(start, day)
    ends = moments.at(end, begins) if begins else None
    if not begins or not ends:
        raise InputError(f"{quoted(start)} to {quoted(end)} on this date is no shift's hours.")
    if ends <= begins and clock_in(end) is not None:
        is_plain = not isinstance(end, str) or not (end.startswith("0") or "m" in end.casefold())
        is_doubtful = is_plain and begins.hour <= 12 and begins - _HALF_DAY < ends < begins
        if is_doubtful and not clock:
            raise Ambiguous(
                "clock", f"On which clock is the shift {quoted(start)} to {quoted(end)}?"
            )
        ends += _HALF_DAY if is_doubtful and clock == "12-hour" else _DAY
    if not begins < ends <= begins + _DAY:
        raise InputError("A shift must end after it starts, and within a day.")
    return begins, ends


def _read(
    sheet: Sheet, roles: Roles, options: ReadOptions, report: Report
) -> tuple[dict[str, dict[_Span, int]], set[datetime]]:
    """Each machine's or person's shifts with their lines, and every date that is listed, worked or not."""
    moments = Moments(sheet, roles, options)
    worked: dict[str, dict[_Span, int]] = defaultdict(dict)
    spellings: dict[str, str] = {}
    dates = set()
    for line, cells in roles.body(sheet):
        owner = as_text(roles.cell(cells, owner_in(roles)))
        owner = spellings.setdefault(code_key(owner), owner)
        day = moments.day(cells)
        hours = roles.cell(cells, "span")
        try:
            for start, end in own_spans(roles, cells) or [(hours, hours)]:
                if day and {as_text(start).casefold(), as_text(end).casefold()} <= DAY_OFF:
                    dates.add(_midnight(day))
                    continue
                span = _span_of(day, start, end, moments, options.clock)
                _, last_end = next(reversed(worked[owner]), (None, None))
                if options.clock == "12-hour" and span[0] + _HALF_DAY == last_end:
                    # '2 to 10' takes over from '6 to 2'.
                    span = (span[0] + _HALF_DAY, span[1] + _HALF_DAY)
                worked[owner][span] = line
                dates.add(_midnight(span[0]))
        except InputError as error:
            report.record(Place(sheet.source, line), error)
    return worked, dates


def _pattern_of(spans: list[_Span], days: list[datetime]) -> list[_Weekly]:
    """The shifts worked on at least half of their weekday's dates, but none that lies in another."""
    dates_of = Counter(day.weekday() for day in days)
    counts = Counter(
        (start.weekday(), start - _midnight(start), end - start) for start, end in spans
    )
    uses_of_hours = Counter((start - _midnight(start), end - start) for start, end in spans)
    usual = []
    for shift, count in counts.items():
        half = dates_of[shift[0]] / 2
        # In two weeks, one Saturday of overtime is half of the Saturdays.
        if count > half or (count == half and uses_of_hours[shift[1:]] > 1):
            usual.append(shift)

    def lies_in_another(shift: _Weekly) -> bool:
        weekday, start, length = shift
        return any(
            day == weekday and begins <= start and start + length <= begins + lasts
            for day, begins, lasts in set(usual) - {shift}
        )

    return sorted(shift for shift in usual if not lies_in_another(shift))


def _without(spans: list[_Span], others: list[_Span]) -> list[tuple[_Span, _Span]]:
    """The pieces of `spans` that `others` do not cover, each with the span that it is of."""
    by_day = defaultdict(list)
    for other in sorted(others):
        by_day[_midnight(other[0])].append(other)
    pieces = []
    for span in sorted(spans):
        start, end = span
        near = [_midnight(start) + offset * _DAY for offset in (-1, 0, 1)]
        for other_start, other_end in (other for day in near for other in by_day[day]):
            if start < other_start < end:
                pieces.append(((start, other_start), span))
            if other_start < end:
                start = max(start, other_end)
        if start < end:
            pieces.append(((start, end), span))
    return pieces


def _shift_rows(owner: str, pattern: list[_Weekly], line: int) -> Rows:
    days_of = defaultdict(list)
    for weekday, start, length in pattern:
        begins = datetime.min + start
        days_of[begins.time(), (begins + length).time()].append(DAYS[weekday])
    return [(line, [owner, " ".join(days), *hours]) for hours, days in days_of.items()]


def _reshaped(
    sheet: Sheet, roles: Roles, options: ReadOptions, is_said: bool, report: Report
) -> Reshaped:
    worked, dates = _read(sheet, roles, options, report)
    if not worked:
        return Reshaped(_ABOUT, [])
    if not is_said and len({day.weekday() for day in dates}) < _WORKING_WEEK:
        raise InputError(
            "These dates may be shifts or closures. For shifts, choose the table shifts. For "
            "closures, write each start and end with its date, as 2027-01-31 06:00."
        )
    period = f"from {min(dates):%Y-%m-%d} to {max(dates):%Y-%m-%d}"
    day_count = (max(dates) - min(dates)).days + 1
    if day_count > _MOST_DAYS:
        raise InputError(f"The shifts run {period}, which is over five years. Is a year mistyped?")
    days = [min(dates) + offset * _DAY for offset in range(day_count)]
    shifts: Rows = []
    closures: Rows = []
    for owner, lines in worked.items():
        line = min(lines.values())
        pattern = _pattern_of(list(lines), days)
        shifts += _shift_rows(owner, pattern, line)
        expected = [
            (day + start, day + start + length)
            for day in days
            for weekday, start, length in pattern
            if weekday == day.weekday()
        ]
        missed = _without(expected, list(lines))
        closures += [(line, [owner, *piece, _REASON]) for piece, _ in missed]
        for (start, end), span in _without(list(lines), expected):
            message = (
                f"{start:%a %Y-%m-%d %H:%M} to {end:%H:%M} is outside the usual week, and only "
                "weekly shifts and closures can be held. Remove these hours, or give weekly shifts."
            )
            report.fault(Place(sheet.source, lines[span]), message)
    closed = dict.fromkeys(as_text(cells[1])[: len("2027-01-31")] for _, cells in closures)
    note = f"{sheet.source}: the dates {period} became weekly shifts, which also hold beyond them."
    if closures:
        note += f" Usual hours that they lack became {counted(len(closures), 'closure')}"
        note += f", on {listed(closed)}."
    if day_count < len(DAYS):
        note += " They cover less than a week, so the other weekdays have no shifts."
    report.warnings.append(note)
    whose = owner_in(roles)
    header_line, _ = sheet.rows[roles.row]
    sheets = [derived(sheet, SHIFTS.name, header_line, [whose, *SHIFT_COLUMNS], shifts)]
    if closures:
        sheets.append(
            derived(sheet, CLOSURES.name, header_line, [whose, *_CLOSURE_COLUMNS], closures)
        )
    return Reshaped(_ABOUT, sheets)


def _is_date(cell: Cell) -> bool:
    try:
        parse_moment(cell)
    except InputError as error:
        return isinstance(error, Ambiguous)
    return True


def row_for_each_date(sheet: Sheet, context: Context) -> Candidate | None:
    """Closures have dates and hours too, so something must say that these are shifts."""
    options = context.options
    if options.table not in ("", SHIFTS.name) or is_named(
        sheet, "closure|downtime|holiday|mainten|absen|leave"
    ):
        return None
    for row in range(min(len(sheet.rows) - 1, ROWS_SEARCHED)):
        roles = roles_at(sheet, row, SHIFT_VOCABULARY, options)
        has = roles.columns.keys()
        if not (has >= {"start", "end"} or has >= {"date", "span"}):
            continue
        first = roles.sample(sheet)[0]
        is_dated = any(
            _is_date(roles.cell(first, role)) for role in ("date", "start_date", "start")
        )
        if not is_dated or "reason" in has or is_about_work_done(roles):
            return None
        is_chosen = bool(options.table) or options.shape == "dated-shifts"
        is_said = (
            is_chosen
            or "shift" in has
            or is_named(sheet, "shift|schicht|working|opening|rota|roster")
        )
        dates = {roles.cell(cells, "date") for cells in roles.sample(sheet)}
        # People's dates may as well be absences, however many there are.
        if not is_said and (len(dates) < _WORKING_WEEK or "operator" in has):
            return None
        build = partial(_reshaped, sheet, roles, options, is_said)
        return Candidate(name="dated-shifts", strength=Strength.CERTAIN, about=_ABOUT, build=build)
    return None
