"""A sheet of parts by machines, either way round, with marks or step numbers where they meet."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from statistics import median

from plant.data import STEP_GAP, PlantData
from plant.files.columns import PARTS, ROUTINGS
from plant.files.decoding.sheets import Sheet
from plant.files.options import ReadOptions
from plant.files.parsing.values import Cell, Rows, as_text, quoted
from plant.files.recognising.body import TOTAL
from plant.files.recognising.column_meanings import guess
from plant.files.recognising.shapes import Reshaped, derived
from plant.files.report import Ambiguous, Place, Report
from plant.text import code_key, listed

_MARKS = ("x", "×", "✓", "✔", "*", "•", "●", "y", "yes")
_BLANKS = ("", "0", "-", "–", ".", "n", "no")
_WORDS = ("y", "yes", "n", "no")
_COUNT = re.compile(
    r"count|(no\.?|number|#) (of )?(ops|operations|steps|machines|parts)", re.IGNORECASE
)
_MARK = (1,)
_USUAL_SHARE = 0.8
Visits = tuple[int, ...]


@lru_cache(maxsize=4096, typed=True)
def _visits(cell: Cell) -> Visits | None:
    """The steps that a cell names, with a mark as step 1. None if it is neither."""
    text = as_text(cell).casefold()
    if text in _BLANKS or text in _MARKS:
        return _MARK * (text in _MARKS)
    words = re.split(r"\s*[,;/&+ ]\s*", text)
    return tuple(map(int, words)) if all(re.fullmatch("[0-9]{1,6}", w) for w in words) else None


def _are_routes(lines: Iterable[Iterable[Visits | None]]) -> bool:
    """Step numbers, unlike measurements, do not repeat within a part, and start alike."""
    routes = [route for line in lines if (route := [n for visits in line for n in visits or ()])]
    starts = Counter(min(route) for route in routes if len(set(route)) == len(route))
    return bool(starts) and max(starts.values()) >= max(_USUAL_SHARE * len(routes), 2)


def _role_of(text: str) -> str:
    column = guess(ROUTINGS.name, text)[1] or guess(ROUTINGS.name, text.rstrip("sS"))[1]
    column = ROUTINGS.by_name["machine"] if text.strip().casefold() == "machines" else column
    return column.name if column and column.name in ("part", "machine") else ""


def _role_of_codes(codes: list[str], plant: PlantData) -> str:
    for role, records in (("part", plant.parts), ("machine", plant.machines)):
        known = {code_key(record.code) for record in records}
        named = re.compile(rf"({role[0]}|{role})\W?\d+", re.IGNORECASE)
        if sum(
            code_key(c) in known or bool(named.fullmatch(c)) for c in codes
        ) > _USUAL_SHARE * len(codes):
            return role
    return ""


def _without_quantities(columns: list[int], rows: Rows) -> list[int]:
    """A column that is full of varying numbers far above the usual ones is no machine's steps."""
    numbers = {i: [max(_visits(cells[i]) or [0]) for _, cells in rows] for i in columns}
    usual = median([n for column in numbers.values() for n in column if n] or [0])
    return [
        i
        for i, own in numbers.items()
        if len(set(own)) == 1 or not min(own) or median(own) <= 10 * usual
    ]


def matrix_of(
    sheet: Sheet, row: int, options: ReadOptions, plant: PlantData, report: Report, surely: bool
) -> Reshaped | None:
    """Unless the sheet is `surely` of routings, a stray cell means that it is no matrix."""
    (top, heads), body = sheet.rows[row], sheet.rows[row + 1 :]
    if not body:
        return None
    side = min(next(i for i, cell in enumerate(cells) if cell != "") for _, cells in body)
    texts = [as_text(cell) for cell in heads] + [""] * (side + 1)
    corner = _role_of(re.split(r"[\\/]", texts[side])[0])
    about = {
        column.name: index
        for index, text in enumerate(texts)
        if index > side
        and (
            column := guess(PARTS.name, text.casefold().replace("volume", "demand"))[1]
            or guess(PARTS.name, text)[1]
        )
        and corner == "part"
        if not column.required
    }
    columns = [
        index
        for index, text in enumerate(texts)
        if index > side and text and index not in about.values() and not TOTAL.fullmatch(text)
        if not _COUNT.fullmatch(text) and options.columns.get(text) != ""
    ]
    padded = [(line, cells + [""] * (len(texts) - len(cells))) for line, cells in body]
    rows = [(line, cells) for line, cells in padded if not TOTAL.fullmatch(as_text(cells[side]))]
    steps = _without_quantities(columns, rows) if corner == "part" and rows else columns
    quantities, columns = [texts[index] for index in columns if index not in steps], steps
    across, down = [texts[i] for i in columns], [as_text(cells[side]) for _, cells in rows]
    features = {code_key(feature.code) for feature in plant.features}
    if len(columns) < 2 or not rows or (not surely and features & set(map(code_key, across))):
        return None

    grid = [[_visits(cells[index]) for index in columns] for _, cells in rows]
    counts = Counter(visits for line in grid for visits in line)
    filled = counts.total() - counts[()]
    marks_only = counts[_MARK] + counts[None] == filled
    by_rows, by_columns = _are_routes(grid), _are_routes(zip(*grid, strict=True))
    across_role = _role_of_codes(across, plant)
    surely = surely or bool(options.matrix or across_role or not texts[side])
    fits = marks_only or (corner != "machine" and by_rows) or (corner != "part" and by_columns)
    # Yes and no are how features are written, and a matrix only where something else says so.
    worded = any(as_text(rows[0][1][index]).casefold() in _WORDS for index in columns)
    fits = fits and not worded and not (quantities and counts[()] == 0)
    if counts[None] >= (filled / 5 if surely else 1) or not filled or not (fits or surely):
        return None

    role = options.matrix.partition("s-")[0] or corner or _role_of_codes(down, plant)
    role = role or {"part": "machine", "machine": "part"}.get(across_role, "")
    if not role and (marks_only or by_rows == by_columns):
        raise Ambiguous("matrix", f"This is a matrix. Is {quoted(down[0])} a part or a machine?")
    parts_in_rows = role == "part" if role else by_rows

    routings: Rows = []
    for number, ((line, cells), entries) in enumerate(zip(rows, grid, strict=True)):
        for position, (index, visits) in enumerate(zip(columns, entries, strict=True)):
            part, machine = (down[number], texts[index])[:: 1 if parts_in_rows else -1]
            if visits is None:
                message = f"{quoted(cells[index])} is neither a mark nor a step number."
                report.fault(Place(sheet.source, line, texts[index]), message)
            elif visits and marks_only:
                visits = (STEP_GAP * (1 + (position if parts_in_rows else number)),)
            routings += [(line, [part, step, machine]) for step in visits or () if down[number]]
    order = " Marks give no order of steps, so the order of the machines stands in for it."
    words = f"routings, as a matrix with a row for each {'part' if parts_in_rows else 'machine'}"
    report.warnings.append(f"{sheet.source} was read as {words}.{order * marks_only}")
    if quantities:
        report.warnings.append(f"{sheet.source}: not read: {listed(map(repr, quantities))}.")
    listed_down: Rows = [
        (line, [cells[i] for i in (side, *about.values())]) for line, cells in rows
    ]
    listed_across: Rows = [(top, [code]) for code in across]
    parts, machines = (listed_down, listed_across)[:: 1 if parts_in_rows else -1]
    return Reshaped(
        words,
        [
            derived(sheet, "parts", top, ["part", *about][: len(parts[0][1])], parts),
            derived(sheet, "machines", top, ["machine"], [(n, c[:1]) for n, c in machines]),
            derived(sheet, "routings", top, ["part", "step", "machine"], routings),
        ],
    )
